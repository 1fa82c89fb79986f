# A small double-line station whose logger has few inputs: no buttons, route relays or timers.
format: 1
code: XPH
name: Palash Halt
division: Sahyadri
section: Coast Line
km: 120.5

tracks:
  UAT: {length_m: 900, next: [1T], boundary: true}
  1T: {length_m: 300, next: [UAT, UMT]}
  UMT: {length_m: 700, next: [1T, 2T], berth: true}
  2T: {length_m: 200, next: [UMT, 3T]}
  3T: {length_m: 180, next: [2T, UXT]}
  UXT: {length_m: 600, next: [3T], boundary: true}
  DXT: {length_m: 600, next: [13T], boundary: true}
  13T: {length_m: 180, next: [12T, DXT]}
  12T: {length_m: 140, next: [31T, 13T]}
  31T: {length_m: 80, next: [12T, DMT, DLT]}
  DMT: {length_m: 700, next: [32T, 31T], berth: true}
  DLT: {length_m: 450, next: [32T, 31T], berth: true}
  32T: {length_m: 80, next: [11T, DMT, DLT]}
  11T: {length_m: 220, next: [DAT, 32T]}
  DAT: {length_m: 900, next: [11T], boundary: true}

points:
  31: {ends: [{track: 31T, toe: 12T, normal: DMT, reverse: DLT}]}
  32: {ends: [{track: 32T, toe: 11T, normal: DMT, reverse: DLT}]}

signals:
  S1: {kind: home, rear: UAT, ahead: 1T}
  S3: {kind: starter, rear: UMT, ahead: 2T}
  S8: {kind: advanced_starter, rear: 2T, ahead: 3T}
  S11: {kind: home, rear: DAT, ahead: 11T}
  S13: {kind: starter, rear: DMT, ahead: 31T}
  S14: {kind: starter, rear: DLT, ahead: 31T}
  S18: {kind: advanced_starter, rear: 12T, ahead: 13T}

routes:
  S1-UM: {signal: S1, exit: S3, tracks: [1T, UMT]}
  S3-UP: {signal: S3, exit: S8, tracks: [2T]}
  S8-UP: {signal: S8, tracks: [3T]}
  S11-DM: {signal: S11, exit: S13, tracks: [11T, 32T, DMT], points: {32: normal}, speed_kmph: 110}
  S11-DL: {signal: S11, exit: S14, tracks: [11T, 32T, DLT], points: {32: reverse}, speed_kmph: 30}
  S13-DN: {signal: S13, exit: S18, tracks: [31T, 12T], points: {31: normal}, speed_kmph: 110}
  S14-DN: {signal: S14, exit: S18, tracks: [31T, 12T], points: {31: reverse}, speed_kmph: 30}
  S18-DN: {signal: S18, tracks: [13T]}

blocks:
  BLOCK UP: {signal: S8}
  BLOCK DN: {signal: S18}

supplies:
  MAINS: {nominal: 230 AC}
  SIG110: {nominal: 110 AC, feeds: signals}
  TRK110: {nominal: 110 AC, feeds: tracks}
  PNT110: {nominal: 110 DC, feeds: points}

contacts:
  RELAY ROOM: {kind: relay_room, input: RRDOOR, active: down}
  FUSE RACK 1: {kind: fuse, input: FUSE1, active: up}
  ELD 110V: {kind: eld, input: ELD110, active: down}
  SIGNAL CANCEL: {kind: signal_cancel, input: EGGNR, active: up}

loggers:
  - id: 69
    network: coast
    analog: {1: MAINS, 2: SIG110, 3: TRK110, 4: PNT110}
    digital: {
      1: UATPR, 2: 1TPR, 3: UMTPR, 4: 2TPR, 5: 3TPR, 6: UXTPR, 7: DXTPR, 8: 13TPR, 9: 12TPR,
      10: 31TPR, 11: DMTPR, 12: DLTPR, 13: 32TPR, 14: 11TPR, 15: DATPR, 16: 31NWKR, 17: 31RWKR,
      18: 31NWR, 19: 31RWR, 20: 32NWKR, 21: 32RWKR, 22: 32NWR, 23: 32RWR, 24: S1HR, 25: S1ASR,
      26: S1RECR, 27: S1HECR, 28: S1DR, 29: S1DECR, 30: S3HR, 31: S3ASR, 32: S3RECR, 33: S3HECR,
      34: S3DR, 35: S3DECR, 36: S8HR, 37: S8ASR, 38: S8RECR, 39: S8DR, 40: S8DECR, 41: S11HR,
      42: S11ASR, 43: S11RECR, 44: S11HECR, 45: S11DR, 46: S11DECR, 47: S13HR, 48: S13ASR,
      49: S13RECR, 50: S13HECR, 51: S13DR, 52: S13DECR, 53: S14HR, 54: S14ASR, 55: S14RECR,
      56: S14HECR, 57: S18HR, 58: S18ASR, 59: S18RECR, 60: S18DR, 61: S18DECR, 62: BLOCKUPLCPR,
      63: BLOCKUPTOLR, 64: BLOCKUPSHKR, 65: BLOCKDNLCPR, 66: BLOCKDNTOLR, 67: BLOCKDNSHKR,
      68: RRDOOR, 69: FUSE1, 70: ELD110, 71: EGGNR,
    }
