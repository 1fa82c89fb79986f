<!-- The embedded CMU as a Windows service, for WinSW. Its settings are in cmu.env. See docs/install.md. -->
<service>
  <id>cmu</id>
  <name>Central Monitoring Unit</name>
  <description>Collects data loggers' telegrams and raises signalling alarms.</description>
  <executable>%BASE%\venv\Scripts\cmu.exe</executable>
  <arguments>serve --port 8000</arguments>
  <startmode>Automatic</startmode>
  <onfailure action="restart" delay="2 sec"/>
  <log mode="roll-by-size"/>
</service>
