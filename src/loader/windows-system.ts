/** The DLLs that come with every desktop Windows 10, without their ending. */
const WINDOWS_DLLS = new Set(
  `aclui activeds adsldpc advapi32 advpack amsi apphelp atl audioses authz avicap32 avifil32 avrt bcp47langs bcrypt
  bcryptprimitives bluetoothapis bthprops cabinet certadm certcli cfgmgr32 chakra cldapi clfsw32 clusapi combase comctl32
  comdlg32 compstui comsvcs coremessaging credui crtdll crypt32 cryptbase cryptdll cryptnet cryptsp cryptui cryptxml cscapi
  d2d1 d3d10 d3d10_1 d3d10core d3d11 d3d12 d3d8 d3d9 d3dcompiler_47 davclnt dbgcore dbgeng dbghelp dciman32 dcomp ddraw
  devobj dhcpcsvc dhcpcsvc6 dhcpsapi dinput dinput8 directml dnsapi dpapi dsound dsparse dsrole dssec dsuiext dwmapi dwrite
  dxcore dxgi dxva2 elscore esent evr faultrep fltlib fontsub fwpuclnt gdi32 gdiplus glu32 hid hlink httpapi icm32 icmp
  icu icuin icuuc ieframe imagehlp imm32 iphlpapi iscsidsc kernel32 kernelbase ksuser ktmw32 loadperf logoncli lz32
  magnification mapi32 mf mfcore mfplat mfplay mfreadwrite mfsensorgroup mgmtapi mlang mmdevapi mpr mprapi msacm32 msasn1
  mscms mscoree msctf msdelta msdmo mshtml msi msimg32 mspatcha msvcp60 msvcp_win msvcrt msvfw32 mswsock ncrypt netapi32
  netutils newdev ninput normaliz ntdll ntdsapi ntmarta odbc32 odbccp32 ole32 oleacc oleaut32 oledlg olepro32 opengl32 pdh
  powrprof prntvpt profapi propsys psapi qmgr quartz query qwave rasapi32 rasdlg resutils riched20 rpcns4 rpcrt4 rstrtmgr
  rtutils rtworkq samcli schannel sechost secur32 sensapi sensorsapi setupapi sfc shcore shdocvw shell32 shfolder shlwapi
  slc snmpapi srvcli sspicli sti sxs t2embed tapi32 tbs tdh traffic ucrtbase uiautomationcore urlmon user32 userenv usp10
  uxtheme version virtdisk vssapi wbemuuid webauthn webservices websocket wecapi wer wevtapi win32u winbio windowscodecs
  winhttp wininet winmm winnsi winscard winspool winsta wintrust winusb wkscli wlanapi wldap32 wldp wmi wmvcore wofutil
  ws2_32 wscapi wsdapi wsmsvc wsnmp32 wsock32 wtsapi32 xaudio2_8 xaudio2_9 xinput1_4 xinput9_1_0 xmllite xolehlp xpsprint`.split(
    /\s+/,
  ),
);

/** Why a DLL is Windows' own, if it is. */
export function windowsComponent(name: string): string | undefined {
  const lower = name.toLowerCase();
  if (/^(api|ext)-ms-/.test(lower)) return 'an API set of Windows';
  return WINDOWS_DLLS.has(lower.replace(/\.(dll|drv|cpl)$/, '')) ? 'part of Windows' : undefined;
}

/** Windows maps these into every process, or resolves them itself, whatever lies beside the program. */
export function isWindowsCore(name: string): boolean {
  return /^((api|ext)-ms-|(ntdll|kernel32|kernelbase|msvcrt|ucrtbase|user32|gdi32|advapi32|sechost|rpcrt4|combase|ole32|oleaut32|shell32|ws2_32)\.dll$)/i.test(
    name,
  );
}

/** Microsoft ships these in a redistributable, not with Windows. */
export function isVisualCppRuntime(name: string): boolean {
  return (
    /^((vcruntime|msvcp|msvcr|concrt|vcomp|vcamp|vccorlib|mfcm?)\d{2,3}\w*|ucrtbased)\.dll$/i.test(name) &&
    !windowsComponent(name)
  );
}

export function isMinGwRuntime(name: string): boolean {
  return /^lib(stdc\+\+-6|gcc_s_\w+-1|winpthread-1|mcfgthread-\d|gomp-1|ssp-0|atomic-1|quadmath-0|gfortran-\d|c\+\+|unwind)\.dll$/i.test(
    name,
  );
}
