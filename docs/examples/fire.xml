<?xml version="1.0"?>
<opsa-mef>
  <define-initiating-event name="fire" event-tree="response"/>
  <define-event-tree name="response">
    <define-functional-event name="alarm"/>
    <define-functional-event name="sprinkler"/>
    <define-sequence name="safe"/>
    <define-sequence name="damage"/>
    <define-sequence name="loss"/>
    <initial-state>
      <fork functional-event="alarm">
        <path state="works">
          <collect-formula><not><gate name="no-alarm"/></not></collect-formula>
          <sequence name="safe"/>
        </path>
        <path state="fails">
          <collect-formula><gate name="no-alarm"/></collect-formula>
          <fork functional-event="sprinkler">
            <path state="works">
              <collect-formula><not><gate name="no-water"/></not></collect-formula>
              <sequence name="damage"/>
            </path>
            <path state="fails">
              <collect-formula><gate name="no-water"/></collect-formula>
              <sequence name="loss"/>
            </path>
          </fork>
        </path>
      </fork>
    </initial-state>
  </define-event-tree>
  <define-fault-tree name="barriers">
    <define-gate name="no-alarm">
      <or><basic-event name="power"/><basic-event name="sensor"/></or>
    </define-gate>
    <define-gate name="no-water">
      <or><basic-event name="power"/><basic-event name="pump"/></or>
    </define-gate>
    <define-basic-event name="power"><float value="0.1"/></define-basic-event>
    <define-basic-event name="sensor"><float value="0.2"/></define-basic-event>
    <define-basic-event name="pump"><float value="0.3"/></define-basic-event>
  </define-fault-tree>
</opsa-mef>
