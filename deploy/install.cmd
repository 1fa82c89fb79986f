@echo off
rem Installs or upgrades the CMU. See docs\install.md.
py -@PYTHON@ -c "" >nul 2>&1
if errorlevel 1 goto plain
py -@PYTHON@ "%~dp0install.py" %*
exit /b %errorlevel%

:plain
python -c "" >nul 2>&1
if errorlevel 1 goto lacking
python "%~dp0install.py" %*
exit /b %errorlevel%

:lacking
echo Install 64-bit Python @PYTHON@ for all users, and run this again.
exit /b 1
