# A crossing station on a single line, with one loop, a level crossing and a calling-on signal.
format: 1
code: XKR
name: Kaveri Road
timezone: Asia/Kolkata
division: Sahyadri
section: Valley Line
km: 41.0

tracks:
  AWT: {length_m: 900, next: [1T], boundary: true}
  1T: {length_m: 180, next: [AWT, 2T]}
  2T: {length_m: 140, next: [1T, 101T]}
  101T: {length_m: 90, next: [2T, MLT, L1T]}
  MLT: {length_m: 720, next: [101T, 102T], berth: true}
  L1T: {length_m: 720, next: [101T, 102T], berth: true}
  102T: {length_m: 90, next: [3T, MLT, L1T]}
  3T: {length_m: 140, next: [4T, 102T]}
  4T: {length_m: 180, next: [AET, 3T]}
  AET: {length_m: 900, next: [4T], boundary: true}

points:
  101: {ends: [{track: 101T, toe: 2T, normal: MLT, reverse: L1T}]}
  102: {ends: [{track: 102T, toe: 3T, normal: MLT, reverse: L1T}]}

signals:
  S1: {kind: home, rear: AWT, ahead: 1T}
  C1: {kind: calling_on, rear: AWT, ahead: 1T}
  S3: {kind: starter, rear: MLT, ahead: 102T}
  S4: {kind: starter, rear: L1T, ahead: 102T}
  S8: {kind: advanced_starter, rear: 3T, ahead: 4T}
  S11: {kind: home, rear: AET, ahead: 4T}
  S13: {kind: starter, rear: MLT, ahead: 101T}
  S14: {kind: starter, rear: L1T, ahead: 101T}
  S18: {kind: advanced_starter, rear: 2T, ahead: 1T}

routes:
  S1-ML: {signal: S1, exit: S3, tracks: [1T, 2T, 101T, MLT], points: {'101': normal}, speed_kmph: 110}
  S3-E: {signal: S3, exit: S8, tracks: [102T, 3T], points: {'102': normal}, speed_kmph: 110, gates: [LC21]}
  S1-L1: {signal: S1, exit: S4, tracks: [1T, 2T, 101T, L1T], points: {'101': reverse}, speed_kmph: 30}
  C1-L1: {signal: C1, exit: S4, tracks: [1T, 2T, 101T, L1T], points: {'101': reverse}, speed_kmph: 15}
  S4-E: {signal: S4, exit: S8, tracks: [102T, 3T], points: {'102': reverse}, speed_kmph: 30, gates: [LC21]}
  S8-E: {signal: S8, tracks: [4T]}
  S11-ML: {signal: S11, exit: S13, tracks: [4T, 3T, 102T, MLT], points: {'102': normal}, speed_kmph: 110, gates: [LC21]}
  S13-W: {signal: S13, exit: S18, tracks: [101T, 2T], points: {'101': normal}, speed_kmph: 110}
  S11-L1: {signal: S11, exit: S14, tracks: [4T, 3T, 102T, L1T], points: {'102': reverse}, speed_kmph: 30, gates: [LC21]}
  S14-W: {signal: S14, exit: S18, tracks: [101T, 2T], points: {'101': reverse}, speed_kmph: 30}
  S18-W: {signal: S18, tracks: [1T]}

gates:
  LC21: {track: 3T, approach: [AET]}

crank_handles:
  CH1: {points: ['101']}
  CH2: {points: ['102']}

blocks:
  BLOCK W: {signal: S18}
  BLOCK E: {signal: S8}

supplies:
  MAINS: {nominal: 230 AC}
  SIG110: {nominal: 110 AC, feeds: signals}
  TRK110: {nominal: 110 AC, feeds: tracks}
  PNT110: {nominal: 110 DC, feeds: points}
  PANELAC: {nominal: 110 AC, feeds: panel}
  PANELDC: {nominal: 24 DC, feeds: panel}

contacts:
  RELAY ROOM: {kind: relay_room, input: RRDOOR, active: down}
  FUSE RACK 1: {kind: fuse, input: FUSE1, active: up}
  ELD 110V: {kind: eld, input: ELD110, active: down}
  INVERTER 1: {kind: ips, input: INV1FAIL, active: up}
  TFR W: {kind: tfr, input: WTFR, active: up}
  SIGNAL CANCEL: {kind: signal_cancel, input: EGGNR, active: up}
  SUBROUTE RELEASE: {kind: subroute_release, input: EUYNR, active: up}
  OVERLAP CANCEL: {kind: overlap_cancel, input: OYNR, active: up}

loggers:
  - id: 65
    network: xkr
    analog:
      1: MAINS
      2: SIG110
      3: TRK110
      4: PNT110
      5: PANELAC
      6: PANELDC
    digital:
      1: AWTPR
      2: 1TPR
      3: 2TPR
      4: 101TPR
      5: MLTPR
      6: L1TPR
      7: 102TPR
      8: 3TPR
      9: 4TPR
      10: AETPR
      11: 2TAXPR
      12: 2TAXRR
      13: 101NWKR
      14: 101RWKR
      15: 101NWR
      16: 101RWR
      17: 101EWNR
      18: 102NWKR
      19: 102RWKR
      20: 102NWR
      21: 102RWR
      22: 102EWNR
      23: S1GNR
      24: S1UCR
      25: S1ASR
      26: S1HR
      27: S1RECR
      28: S1HECR
      29: S1UYR1
      30: S1UYR2
      31: S1JSLR
      32: S1NJPR
      33: S1DR
      34: S1DECR
      35: C1GNR
      36: C1UCR
      37: C1ASR
      38: C1HR
      39: C1HECR
      40: C1UYR1
      41: C1UYR2
      42: C1JSLR
      43: C1NJPR
      44: S3GNR
      45: S3UCR
      46: S3ASR
      47: S3HR
      48: S3RECR
      49: S3HECR
      50: S3UYR1
      51: S3UYR2
      52: S3JSLR
      53: S3NJPR
      54: S3DR
      55: S3DECR
      56: S4GNR
      57: S4UCR
      58: S4ASR
      59: S4HR
      60: S4RECR
      61: S4HECR
      62: S4UYR1
      63: S4UYR2
      64: S4JSLR
      65: S4NJPR
      66: S8GNR
      67: S8UCR
      68: S8ASR
      69: S8HR
      70: S8RECR
      71: S8UYR1
      72: S8UYR2
      73: S8JSLR
      74: S8NJPR
      75: S8DR
      76: S8DECR
      77: S11GNR
      78: S11UCR
      79: S11ASR
      80: S11HR
      81: S11RECR
      82: S11HECR
      83: S11UYR1
      84: S11UYR2
      85: S11JSLR
      86: S11NJPR
      87: S11DR
      88: S11DECR
      89: S13GNR
      90: S13UCR
      91: S13ASR
      92: S13HR
      93: S13RECR
      94: S13HECR
      95: S13UYR1
      96: S13UYR2
      97: S13JSLR
      98: S13NJPR
      99: S13DR
      100: S13DECR
      101: S14GNR
      102: S14UCR
      103: S14ASR
      104: S14HR
      105: S14RECR
      106: S14HECR
      107: S14UYR1
      108: S14UYR2
      109: S14JSLR
      110: S14NJPR
      111: S18GNR
      112: S18UCR
      113: S18ASR
      114: S18HR
      115: S18RECR
      116: S18UYR1
      117: S18UYR2
      118: S18JSLR
      119: S18NJPR
      120: S18DR
      121: S18DECR
      122: S1MLRR
      123: S3ERR
      124: S1L1RR
      125: C1L1RR
      126: S4ERR
      127: S8ERR
      128: S11MLRR
      129: S13WRR
      130: S11L1RR
      131: S14WRR
      132: S18WRR
      133: LC21LXCPR
      134: LC21LXRR
      135: CH1CHLR
      136: CH2CHLR
      137: BLOCKWLCPR
      138: BLOCKWTOLR
      139: BLOCKWSHKR
      140: BLOCKELCPR
      141: BLOCKETOLR
      142: BLOCKESHKR
      143: RRDOOR
      144: FUSE1
      145: ELD110
      146: INV1FAIL
      147: WTFR
      148: EGGNR
      149: EUYNR
      150: OYNR
