; Inno Setup's recipe. packing.py defines Version, Folder and Icon.

[Setup]
; Windows knows an earlier version by this, so it must never change.
AppId={{8F0B5C52-6D1E-4B7A-9C43-2A7E51D0B6F9}
AppName=Reachlab
AppVersion={#Version}
DefaultDirName={autopf}\Reachlab
DisableProgramGroupPage=yes
; Lab computers often give no administrator's rights.
PrivilegesRequired=lowest
PrivilegesRequiredOverridesAllowed=dialog
ArchitecturesAllowed=x64compatible
ArchitecturesInstallIn64BitMode=x64compatible
MinVersion=10.0.17763
LicenseFile={#Folder}\licences\LICENSE.txt
SetupIconFile={#Icon}
UninstallDisplayIcon={app}\reachlab-window.exe
Compression=lzma2
SolidCompression=yes
WizardStyle=modern

[Tasks]
Name: "desktopicon"; Description: "{cm:CreateDesktopIcon}"; Flags: unchecked

[InstallDelete]
; An earlier version's libraries must not mix with these.
Type: filesandordirs; Name: "{app}\_internal"

[Files]
Source: "{#Folder}\*"; DestDir: "{app}"; Flags: ignoreversion recursesubdirs createallsubdirs

[Icons]
Name: "{autoprograms}\Reachlab"; Filename: "{app}\reachlab-window.exe"; WorkingDir: "{%USERPROFILE}"
Name: "{autodesktop}\Reachlab"; Filename: "{app}\reachlab-window.exe"; WorkingDir: "{%USERPROFILE}"; Tasks: desktopicon
Name: "{autoprograms}\Reachlab command line"; Filename: "{cmd}"; Parameters: "/k set ""PATH={app};%PATH%"" && reachlab --help"; WorkingDir: "{%USERPROFILE}"; IconFilename: "{app}\reachlab.exe"

[Run]
Filename: "{app}\reachlab-window.exe"; Description: "{cm:LaunchProgram,Reachlab}"; Flags: nowait postinstall skipifsilent
