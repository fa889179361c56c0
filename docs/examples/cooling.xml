<?xml version="1.0" encoding="UTF-8"?>
<!-- A cooling loop that needs two of its three pumps. The figures are illustrative. -->
<opsa-mef>
  <define-fault-tree name="cooling">
    <define-gate name="no-cooling">
      <label>No cooling water reaches the heat exchanger</label>
      <or>
        <gate name="no-water"/>
        <gate name="too-few-pumps"/>
        <gate name="no-discharge"/>
      </or>
    </define-gate>
    <define-gate name="no-water">
      <label>No water at the pump inlets</label>
      <or>
        <basic-event name="tank"/>
        <gate name="strainers-blocked"/>
      </or>
    </define-gate>
    <define-gate name="strainers-blocked">
      <label>Both strainers are blocked</label>
      <and>
        <basic-event name="strainer-1"/>
        <basic-event name="strainer-2"/>
      </and>
    </define-gate>
    <define-gate name="too-few-pumps">
      <label>Two of the three pump trains are lost</label>
      <atleast min="2">
        <gate name="train-a"/>
        <gate name="train-b"/>
        <gate name="train-c"/>
      </atleast>
    </define-gate>
    <define-gate name="train-a">
      <label>Train A delivers no flow</label>
      <or>
        <basic-event name="pump-a"/>
        <gate name="no-power"/>
      </or>
    </define-gate>
    <define-gate name="train-b">
      <label>Train B delivers no flow</label>
      <or>
        <basic-event name="pump-b"/>
        <gate name="no-power"/>
      </or>
    </define-gate>
    <define-gate name="train-c">
      <label>Train C, which has no backup power, delivers no flow</label>
      <or>
        <basic-event name="pump-c"/>
        <basic-event name="grid"/>
      </or>
    </define-gate>
    <define-gate name="no-power">
      <label>The backed-up bus is dead</label>
      <and>
        <basic-event name="grid"/>
        <gate name="no-backup"/>
      </and>
    </define-gate>
    <define-gate name="no-backup">
      <label>Backup power does not come on</label>
      <or>
        <basic-event name="diesel"/>
        <basic-event name="breaker"/>
      </or>
    </define-gate>
    <define-gate name="no-discharge">
      <label>The discharge line stays shut</label>
      <and>
        <basic-event name="valve"/>
        <gate name="no-bypass"/>
      </and>
    </define-gate>
    <define-gate name="no-bypass">
      <label>The bypass is not opened</label>
      <or>
        <basic-event name="bypass"/>
        <basic-event name="operator"/>
      </or>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="tank">
      <label>Supply tank is empty</label>
      <float value="2e-5"/>
    </define-basic-event>
    <define-basic-event name="strainer-1">
      <label>Strainer 1 is blocked</label>
      <float value="0.008"/>
    </define-basic-event>
    <define-basic-event name="strainer-2">
      <label>Strainer 2 is blocked</label>
      <float value="0.006"/>
    </define-basic-event>
    <define-basic-event name="pump-a">
      <label>Pump A fails to run</label>
      <float value="0.012"/>
    </define-basic-event>
    <define-basic-event name="pump-b">
      <label>Pump B fails to run</label>
      <float value="0.015"/>
    </define-basic-event>
    <define-basic-event name="pump-c">
      <label>Pump C fails to run</label>
      <float value="0.025"/>
    </define-basic-event>
    <define-basic-event name="grid">
      <label>Grid power is lost</label>
      <float value="0.01"/>
    </define-basic-event>
    <define-basic-event name="diesel">
      <label>Diesel generator fails to start</label>
      <float value="0.04"/>
    </define-basic-event>
    <define-basic-event name="breaker">
      <label>Transfer breaker fails to close</label>
      <float value="0.003"/>
    </define-basic-event>
    <define-basic-event name="valve">
      <label>Discharge valve fails to open</label>
      <float value="0.002"/>
    </define-basic-event>
    <define-basic-event name="bypass">
      <label>Bypass valve is stuck</label>
      <float value="0.001"/>
    </define-basic-event>
    <define-basic-event name="operator">
      <label>Operator does not open the bypass</label>
      <float value="0.05"/>
    </define-basic-event>
  </model-data>
</opsa-mef>
