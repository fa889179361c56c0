<?xml version="1.0"?>
<opsa-mef>
  <define-fault-tree name="feed">
    <define-gate name="no-feed">
      <label>No feed water</label>
      <or><gate name="no-pump"/><gate name="mismatch"/></or>
    </define-gate>
    <define-gate name="no-pump"><and><event name="p1"/><event name="p2"/></and></define-gate>
    <define-gate name="mismatch"><xor><event name="valve"/><event name="sensor"/></xor></define-gate>
    <define-basic-event name="valve">
      <label>The valve sticks</label>
      <periodic-test>
        <parameter name="rate"/><float value="300"/><float value="100"/><system-mission-time/>
      </periodic-test>
    </define-basic-event>
    <define-basic-event name="sensor">
      <mul><float value="2"/><beta-deviate><float value="1"/><float value="99"/></beta-deviate></mul>
    </define-basic-event>
    <define-parameter name="rate">
      <lognormal-deviate><float value="2e-4"/><float value="3"/><float value="0.95"/></lognormal-deviate>
    </define-parameter>
  </define-fault-tree>
  <define-CCF-group name="Pumps" model="beta-factor">
    <members><basic-event name="p1"/><basic-event name="p2"/></members>
    <distribution><exponential><parameter name="rate"/><system-mission-time/></exponential></distribution>
    <factor level="2"><uniform-deviate><float value="0.05"/><float value="0.15"/></uniform-deviate></factor>
  </define-CCF-group>
</opsa-mef>
