<?xml version="1.0"?>
<opsa-mef>
  <define-fault-tree name="Supply">
    <define-gate name="NoWater">
      <or>
        <basic-event name="Valve"/>
        <gate name="NoPump"/>
      </or>
    </define-gate>
    <define-gate name="NoPump">
      <and>
        <basic-event name="PumpA"/>
        <basic-event name="PumpB"/>
      </and>
    </define-gate>
    <define-basic-event name="Valve">
      <exponential>
        <float value="1e-6"/>
        <system-mission-time/>
      </exponential>
    </define-basic-event>
  </define-fault-tree>
  <define-CCF-group name="Pumps" model="beta-factor">
    <members>
      <basic-event name="PumpA"/>
      <basic-event name="PumpB"/>
    </members>
    <distribution>
      <exponential>
        <parameter name="PumpRate"/>
        <system-mission-time/>
      </exponential>
    </distribution>
    <factor level="2">
      <float value="0.1"/>
    </factor>
  </define-CCF-group>
  <model-data>
    <define-parameter name="PumpRate">
      <lognormal-deviate>
        <float value="1e-5"/>
        <float value="3"/>
        <float value="0.95"/>
      </lognormal-deviate>
    </define-parameter>
  </model-data>
</opsa-mef>
