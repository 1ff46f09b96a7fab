/** The DLLs that come with every desktop Windows 10, without their ending. */
const WINDOWS_DLLS = new Set(
  `acledit aclui activeds actxprxy adsldp adsldpc advapi32 advpack amsi apphelp appxpackaging atl atlthunk audioeng
  audioses authz avicap32 avifil32 avrt bcp47langs bcp47mrm bcrypt bcryptprimitives bluetoothapis browcli bthprops
  cabinet cdosys certadm certcli certenroll cfgmgr32 chakra clbcatq cldapi clfsw32 clusapi cmdial32 colorui comadmin
  combase comctl32 comdlg32 compstui computecore computenetwork computestorage comres comsvcs coremessaging credui
  crtdll crypt32 cryptbase cryptdll cryptext cryptnet cryptsp cryptui cryptxml cscapi d2d1 d3d10 d3d10_1 d3d10_1core
  d3d10core d3d10level9 d3d10warp d3d11 d3d11on12 d3d12 d3d12core d3d8 d3d9 d3d9on12 d3dcompiler_47 d3dim d3dim700
  d3dxof davclnt dbgcore dbgeng dbghelp dbgmodel dciman32 dcomp ddraw devenum deviceaccess devobj dfscli dhcpcsvc
  dhcpcsvc6 dhcpsapi diagnosticdataquery dinput dinput8 directml dismapi dispex dmprocessxmlfiltered dmusic dnsapi
  dpapi dpnet drtprov drttransport dsound dsparse dsprop dsreg dsrole dssec dsuiext dwmapi dwmcore dwrite dxcore
  dxdiagn dxgi dxilconv dxva2 eappcfg eappprxy efswrt elscore esent evr faultrep feclient fhsvcctl firewallapi
  fltlib fontsub fwpuclnt fxsapi gamemode gdi32 gdiplus glu32 hhctrl hid hlink hnetcfg hrtfapo httpapi icm32 icmp
  icmui icu icuin icuuc ieframe iertutil imagehlp imapi2 imgutil imm32 inetcomm inetmib1 inkobjcore inseng iphlpapi
  iprop irprops iscsidsc itss jscript jscript9 kernel32 kernelbase keycredmgr ksuser ktmw32 licenseprotection
  loadperf logoncli lz32 magnification mapi32 mdmlocalmanagement mdmregistration mf mf3216 mfc42 mfc42u mfcore
  mfmediaengine mfplat mfplay mfreadwrite mfsensorgroup mfsrcsnk mgmtapi mlang mmcndmgr mmdevapi mpr mprapi
  mrmsupport msacm32 msajapi msasn1 mscms mscoree msctf msctfmonitor msdart msdelta msdmo msdrm msftedit mshtml msi
  msimg32 msimtf msisip msls31 mspatcha mspatchc msports msrating mssign32 mstask msv1_0 msvbvm60 msvcirt msvcp60
  msvcp_win msvcrt msvfw32 mswmdm mswsock msxml3 msxml6 mtxdm ncrypt ndfapi netapi32 netprofm netutils newdev ninput
  nlaapi normaliz nsi ntdll ntdsapi ntlanman ntmarta ntshrui odbc32 odbcbcp odbccp32 ole32 oleacc oleaut32 oledlg
  olepro32 ondemandconnroutehelper opengl32 p2pgraph pdh peerdist photometadatahandler portabledeviceapi powrprof
  printui prntvpt profapi projectedfslib propsys psapi pstorec qedit qmgr quartz query qwave rasapi32 rasdlg rasman
  regapi resutils riched20 riched32 rometadata rpcns4 rpcrt4 rstrtmgr rtutils rtworkq samcli samlib scarddlg scecli
  schannel schedcli scrrun sechost secur32 sensapi sensorsapi setupapi sfc sfc_os shcore shdocvw shell32 shfolder
  shlwapi slc snmpapi softpub spoolss srclient srpapi srvcli sspicli sti sxs t2embed tapi32 tbs tdh tokenbinding
  traffic txfw32 ualapi ucrtbase uiautomationcore uiribbon umpdc urlmon user32 userenv usp10 uxtheme vbscript
  version vertdll virtdisk vssapi wbemuuid wcmapi wdsbp wdsclientapi wdstptc webauthn webio webservices websocket
  wecapi wer wevtapi wiaservc wimgapi win32u winbio winbrand windows.data.pdf windows.media.mediacontrol
  windows.networking windows.storage windows.ui windows.ui.xaml windowscodecs windowscodecsext winfax winhttp
  winhvemulation winhvplatform wininet winml winmm winnsi winsatapi winscard winspool winsqlite3 winsta wintrust
  wintypes winusb wkscli wlanapi wlanui wldap32 wldp wmi wmiutils wmvcore wnvapi wofutil wow64 wpdshext ws2_32
  wscapi wsclient wsdapi wshbth wslapi wsmsvc wsnmp32 wsock32 wtsapi32 wuapi wwapi xaudio2_8 xaudio2_9 xinput1_4
  xinput9_1_0 xinputuap xmllite xolehlp xpsprint xpsservices xwizards`.split(/\s+/),
);

/** Why a DLL is Windows' own, if it is. */
export function windowsComponent(name: string): string | undefined {
  const lower = name.toLowerCase();
  if (/^(api|ext)-ms-/.test(lower)) return 'an API set of Windows';
  return WINDOWS_DLLS.has(lower.replace(/\.(dll|drv|cpl|ocx)$/, '')) ? 'part of Windows' : undefined;
}

/** What comes with a driver. A program that links one runs only where that is installed. */
const DRIVER_DLLS = [
  { names: /^vulkan-1\.dll$/i, reason: "loads the user's Vulkan driver", mayBeShipped: true },
  { names: /^opencl\.dll$/i, reason: "loads the user's OpenCL driver", mayBeShipped: true },
  { names: /^ze_loader\.dll$/i, reason: "loads the user's Level Zero driver", mayBeShipped: true },
  {
    names: /^nv(cuda|cuvid|api|encodeapi|fbc|ifr|ml|ofapi|optix)(64)?\.dll$/i,
    reason: "part of the user's NVIDIA driver",
  },
  {
    names: /^(amfrt(32|64)|atiadlx[xy]|amdocl(64)?|amdhip64(_\d+)?)\.dll$/i,
    reason: "part of the user's AMD driver",
    mayBeShipped: true,
  },
  { names: /^libmfx(hw(32|64)|(32|64)-gen)\.dll$/i, reason: "part of the user's Intel driver" },
  { names: /^wintab32\.dll$/i, reason: "part of the user's tablet driver" },
];

export function installedApart(name: string): { reason: string; mayBeShipped?: boolean } | undefined {
  return DRIVER_DLLS.find(({ names }) => names.test(name));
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
  return /^lib(stdc\+\+-6|gcc_s_\w+-1|winpthread-1|mcfgthread-\d|gomp-1|ssp-0|atomic-1|quadmath-0|gfortran-\d|objc-\d|c\+\+|unwind|omp)\.dll$/i.test(
    name,
  );
}
