# A double-line station with four-aspect signals, two crossovers, a common loop, a siding and a
# level crossing. Up trains run towards the higher kilometres. Each end has its own logger.
format: 1
code: XNJ
name: Neelam Junction
division: Sahyadri
section: Coast Line
km: 112.0

tracks:
  UAT: {length_m: 400, next: [UBT], boundary: true}
  UBT: {length_m: 1000, next: [UAT, 1T]}
  1T: {length_m: 200, next: [UBT, 101AT]}
  101AT: {length_m: 90, next: [1T, 103T, 101BT]}
  103T: {length_m: 80, next: [101AT, UMT, CLT]}
  UMT: {length_m: 750, next: [103T, 104T], berth: true}
  CLT: {length_m: 750, next: [103T, 104T], berth: true}
  104T: {length_m: 80, next: [102AT, UMT, CLT]}
  102AT: {length_m: 90, next: [104T, 2T, 102BT]}
  2T: {length_m: 160, next: [102AT, 3T]}
  3T: {length_m: 200, next: [2T, UXT]}
  UXT: {length_m: 600, next: [3T], boundary: true}
  DXT: {length_m: 600, next: [13T], boundary: true}
  13T: {length_m: 200, next: [12T, DXT]}
  12T: {length_m: 160, next: [101BT, 13T]}
  101BT: {length_m: 90, next: [105T, 12T, 101AT]}
  105T: {length_m: 80, next: [101BT, DMT, 107T]}
  107T: {length_m: 60, next: [DLT, 105T, SDT]}
  SDT: {length_m: 250, next: [107T], boundary: true}
  DMT: {length_m: 780, next: [106T, 105T], berth: true}
  DLT: {length_m: 720, next: [106T, 107T], berth: true}
  106T: {length_m: 80, next: [102BT, DMT, DLT]}
  102BT: {length_m: 90, next: [11T, 106T, 102AT]}
  11T: {length_m: 200, next: [DBT, 102BT]}
  DBT: {length_m: 1000, next: [DAT, 11T]}
  DAT: {length_m: 400, next: [DBT], boundary: true}

points:
  101:
    ends:
      - {track: 101AT, toe: 103T, normal: 1T, reverse: 101BT}
      - {track: 101BT, toe: 12T, normal: 105T, reverse: 101AT}
  102:
    ends:
      - {track: 102AT, toe: 104T, normal: 2T, reverse: 102BT}
      - {track: 102BT, toe: 11T, normal: 106T, reverse: 102AT}
  103: {ends: [{track: 103T, toe: 101AT, normal: UMT, reverse: CLT}]}
  104: {ends: [{track: 104T, toe: 102AT, normal: UMT, reverse: CLT}]}
  105: {ends: [{track: 105T, toe: 101BT, normal: DMT, reverse: 107T}]}
  106: {ends: [{track: 106T, toe: 102BT, normal: DMT, reverse: DLT}]}
  107: {ends: [{track: 107T, toe: DLT, normal: 105T, reverse: SDT}]}

signals:
  D1: {kind: distant, rear: UAT, ahead: UBT}
  S1: {kind: home, rear: UBT, ahead: 1T}
  C1: {kind: calling_on, rear: UBT, ahead: 1T}
  S3: {kind: starter, rear: UMT, ahead: 104T}
  S4: {kind: starter, rear: CLT, ahead: 104T}
  S8: {kind: advanced_starter, rear: 2T, ahead: 3T}
  D11: {kind: distant, rear: DAT, ahead: DBT}
  S11: {kind: home, rear: DBT, ahead: 11T}
  C11: {kind: calling_on, rear: DBT, ahead: 11T}
  S13: {kind: starter, rear: DMT, ahead: 105T}
  S14: {kind: starter, rear: DLT, ahead: 107T}
  S15: {kind: starter, rear: CLT, ahead: 103T}
  S18: {kind: advanced_starter, rear: 12T, ahead: 13T}
  SH21: {kind: shunt, rear: DLT, ahead: 107T}
  SH22: {kind: shunt, rear: SDT, ahead: 107T}
  SH23: {kind: shunt, rear: 1T, ahead: 101AT}

routes:
  S1-UM: {signal: S1, exit: S3, tracks: [1T, 101AT, 103T, UMT], points: {101: normal, 103: normal}, speed_kmph: 110}
  S1-CL: {signal: S1, exit: S4, tracks: [1T, 101AT, 103T, CLT], points: {101: normal, 103: reverse}, speed_kmph: 30}
  C1-CL: {signal: C1, exit: S4, tracks: [1T, 101AT, 103T, CLT], points: {101: normal, 103: reverse}, speed_kmph: 15}
  S3-UP: {signal: S3, exit: S8, tracks: [104T, 102AT, 2T], points: {104: normal, 102: normal}, gates: [LC44], speed_kmph: 110}
  S4-UP: {signal: S4, exit: S8, tracks: [104T, 102AT, 2T], points: {104: reverse, 102: normal}, gates: [LC44], speed_kmph: 30}
  S8-UP: {signal: S8, tracks: [3T]}
  S11-DM: {signal: S11, exit: S13, tracks: [11T, 102BT, 106T, DMT], points: {102: normal, 106: normal}, gates: [LC44], speed_kmph: 110}
  S11-DL: {signal: S11, exit: S14, tracks: [11T, 102BT, 106T, DLT], points: {102: normal, 106: reverse}, gates: [LC44], speed_kmph: 30}
  S11-CL: {signal: S11, exit: S15, tracks: [11T, 102BT, 102AT, 104T, CLT], points: {102: reverse, 104: reverse}, gates: [LC44], speed_kmph: 30}
  C11-DL: {signal: C11, exit: S14, tracks: [11T, 102BT, 106T, DLT], points: {102: normal, 106: reverse}, gates: [LC44], speed_kmph: 15}
  S13-DN: {signal: S13, exit: S18, tracks: [105T, 101BT, 12T], points: {105: normal, 101: normal}, speed_kmph: 110}
  S14-DN: {signal: S14, exit: S18, tracks: [107T, 105T, 101BT, 12T], points: {107: normal, 105: reverse, 101: normal}, speed_kmph: 30}
  S15-DN: {signal: S15, exit: S18, tracks: [103T, 101AT, 101BT, 12T], points: {103: reverse, 101: reverse}, speed_kmph: 30}
  S18-DN: {signal: S18, tracks: [13T]}
  SH21-SD: {signal: SH21, tracks: [107T, SDT], points: {107: reverse}, speed_kmph: 15}
  SH22-DL: {signal: SH22, tracks: [107T, DLT], points: {107: reverse}, speed_kmph: 15}
  SH23-CL: {signal: SH23, exit: S4, tracks: [101AT, 103T, CLT], points: {101: normal, 103: reverse}, speed_kmph: 15}

gates:
  LC44: {track: 11T, approach: [DBT]}

crank_handles:
  CH1: {points: [101, 103, 105, 107]}
  CH2: {points: [102, 104, 106]}

blocks:
  BLOCK UP: {signal: S8}
  BLOCK DN: {signal: S18}

supplies:
  MAINS: {nominal: 230 AC}
  SIG110: {nominal: 110 AC, feeds: signals}
  TRK110: {nominal: 110 AC, feeds: tracks}
  PNT110: {nominal: 110 DC, feeds: points}
  RELAY60: {nominal: 60 DC}
  PANELAC: {nominal: 110 AC, feeds: panel}
  PANELDC: {nominal: 24 DC, feeds: panel}

contacts:
  RELAY ROOM: {kind: relay_room, input: RRDOOR, active: down}
  FUSE RACK 1: {kind: fuse, input: FUSE1, active: up}
  ELD 110V: {kind: eld, input: ELD110, active: down}
  SIGNAL CANCEL: {kind: signal_cancel, input: EGGNR, active: up}
  FUSE RACK 2: {kind: fuse, input: FUSE2, active: up}
  INVERTER 1: {kind: ips, input: INV1FAIL, active: up}
  TFR: {kind: tfr, input: TFR1, active: up}
  SUBROUTE RELEASE: {kind: subroute_release, input: EUYNR, active: up}
  OVERLAP CANCEL: {kind: overlap_cancel, input: OYNR, active: up}

loggers:
  - id: 67  # relay room
    network: coast
    analog: {1: MAINS, 2: SIG110, 3: TRK110, 4: PNT110, 5: RELAY60, 6: PANELAC, 7: PANELDC}
    digital: {
      1: UATPR, 2: UBTPR, 3: 1TPR, 4: 1TAXPR, 5: 1TAXRR, 6: 101ATPR, 7: 103TPR, 8: UMTPR, 9: CLTPR,
      10: DXTPR, 11: 13TPR, 12: 12TPR, 13: 101BTPR, 14: 105TPR, 15: 107TPR, 16: SDTPR, 17: DMTPR,
      18: DLTPR, 19: 101NWKR, 20: 101RWKR, 21: 101NWR, 22: 101RWR, 23: 101EWNR, 24: 103NWKR,
      25: 103RWKR, 26: 103NWR, 27: 103RWR, 28: 103EWNR, 29: 105NWKR, 30: 105RWKR, 31: 105NWR,
      32: 105RWR, 33: 105EWNR, 34: 107NWKR, 35: 107RWKR, 36: 107NWR, 37: 107RWR, 38: 107EWNR,
      39: D1HECR, 40: D1HHR, 41: D1HHECR, 42: D1DR, 43: D1DECR, 44: S1GNR, 45: S1UCR, 46: S1ASR,
      47: S1HR, 48: S1RECR, 49: S1UYR1, 50: S1UYR2, 51: S1JSLR, 52: S1NJPR, 53: S1HECR, 54: S1HHR,
      55: S1HHECR, 56: S1DR, 57: S1DECR, 58: C1GNR, 59: C1UCR, 60: C1ASR, 61: C1HR, 62: C1UYR1,
      63: C1UYR2, 64: C1JSLR, 65: C1NJPR, 66: C1HECR, 67: S13GNR, 68: S13UCR, 69: S13ASR, 70: S13HR,
      71: S13RECR, 72: S13UYR1, 73: S13UYR2, 74: S13JSLR, 75: S13NJPR, 76: S13HECR, 77: S13DR,
      78: S13DECR, 79: S14GNR, 80: S14UCR, 81: S14ASR, 82: S14HR, 83: S14RECR, 84: S14UYR1,
      85: S14UYR2, 86: S14JSLR, 87: S14NJPR, 88: S14HECR, 89: S15GNR, 90: S15UCR, 91: S15ASR,
      92: S15HR, 93: S15RECR, 94: S15UYR1, 95: S15UYR2, 96: S15JSLR, 97: S15NJPR, 98: S15HECR,
      99: S18GNR, 100: S18UCR, 101: S18ASR, 102: S18HR, 103: S18RECR, 104: S18UYR1, 105: S18UYR2,
      106: S18JSLR, 107: S18NJPR, 108: S18DR, 109: S18DECR, 110: SH21GNR, 111: SH21UCR,
      112: SH21ASR, 113: SH21HR, 114: SH21RECR, 115: SH21HECR, 116: SH21JSLR, 117: SH21NJPR,
      118: SH22GNR, 119: SH22UCR, 120: SH22ASR, 121: SH22HR, 122: SH22RECR, 123: SH22HECR,
      124: SH22JSLR, 125: SH22NJPR, 126: SH23GNR, 127: SH23UCR, 128: SH23ASR, 129: SH23HR,
      130: SH23RECR, 131: SH23HECR, 132: SH23JSLR, 133: SH23NJPR, 134: S1UMRR, 135: S1CLRR,
      136: C1CLRR, 137: S13DNRR, 138: S14DNRR, 139: S15DNRR, 140: S18DNRR, 141: SH21SDRR,
      142: SH22DLRR, 143: SH23CLRR, 144: CH1CHLR, 145: BLOCKDNLCPR, 146: BLOCKDNTOLR,
      147: BLOCKDNSHKR, 148: RRDOOR, 149: FUSE1, 150: ELD110, 151: EGGNR, 152: FUSE2, 153: INV1FAIL,
      154: TFR1, 155: EUYNR, 156: OYNR,
    }
  - id: 3  # east goomty
    network: coast
    digital: {
      1: 104TPR, 2: 102ATPR, 3: 2TPR, 4: 3TPR, 5: UXTPR, 6: 106TPR, 7: 102BTPR, 8: 11TPR,
      9: 11TAXPR, 10: 11TAXRR, 11: DBTPR, 12: DATPR, 13: 102NWKR, 14: 102RWKR, 15: 102NWR,
      16: 102RWR, 17: 102EWNR, 18: 104NWKR, 19: 104RWKR, 20: 104NWR, 21: 104RWR, 22: 104EWNR,
      23: 106NWKR, 24: 106RWKR, 25: 106NWR, 26: 106RWR, 27: 106EWNR, 28: S3GNR, 29: S3UCR,
      30: S3ASR, 31: S3HR, 32: S3RECR, 33: S3UYR1, 34: S3UYR2, 35: S3JSLR, 36: S3NJPR, 37: S3HECR,
      38: S3DR, 39: S3DECR, 40: S4GNR, 41: S4UCR, 42: S4ASR, 43: S4HR, 44: S4RECR, 45: S4UYR1,
      46: S4UYR2, 47: S4JSLR, 48: S4NJPR, 49: S4HECR, 50: S8GNR, 51: S8UCR, 52: S8ASR, 53: S8HR,
      54: S8RECR, 55: S8UYR1, 56: S8UYR2, 57: S8JSLR, 58: S8NJPR, 59: S8DR, 60: S8DECR, 61: D11HECR,
      62: D11HHR, 63: D11HHECR, 64: D11DR, 65: D11DECR, 66: S11GNR, 67: S11UCR, 68: S11ASR,
      69: S11HR, 70: S11RECR, 71: S11UYR1, 72: S11UYR2, 73: S11JSLR, 74: S11NJPR, 75: S11HECR,
      76: S11HHR, 77: S11HHECR, 78: S11DR, 79: S11DECR, 80: C11GNR, 81: C11UCR, 82: C11ASR,
      83: C11HR, 84: C11UYR1, 85: C11UYR2, 86: C11JSLR, 87: C11NJPR, 88: C11HECR, 89: S3UPRR,
      90: S4UPRR, 91: S8UPRR, 92: S11DMRR, 93: S11DLRR, 94: S11CLRR, 95: C11DLRR, 96: LC44LXCPR,
      97: LC44LXRR, 98: CH2CHLR, 99: BLOCKUPLCPR, 100: BLOCKUPTOLR, 101: BLOCKUPSHKR,
    }
