<!-- The embedded CMU as a Windows service, for WinSW. See docs/production.md. -->
<service>
  <id>cmu</id>
  <name>Central Monitoring Unit</name>
  <description>Collects data loggers' telegrams and raises signalling alarms.</description>
  <executable>C:\CMU\venv\Scripts\cmu.exe</executable>
  <arguments>serve --port 8000</arguments>
  <env name="CMU_DATA_DIR" value="C:\CMU\data"/>
  <env name="PYTHONUTF8" value="1"/>
  <startmode>Automatic</startmode>
  <onfailure action="restart" delay="2 sec"/>
  <log mode="roll-by-size"/>
</service>
