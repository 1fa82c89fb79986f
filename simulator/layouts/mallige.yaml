# A single-line station with two loops and distant signals. Its relays have Siemens names.
format: 1
code: XML
name: Mallige
division: Sahyadri
section: Valley Line
km: 46.2

tracks:
  DWT: {length_m: 400, next: [AWT], boundary: true}
  AWT: {length_m: 1000, next: [DWT, 1T]}
  1T: {length_m: 180, next: [AWT, 2T]}
  2T: {length_m: 120, next: [1T, 21T]}
  21T: {length_m: 70, next: [2T, 23T, L1T]}
  23T: {length_m: 70, next: [21T, MLT, L2T]}
  MLT: {length_m: 700, next: [23T, 24T], berth: true}
  L1T: {length_m: 840, next: [21T, 22T], berth: true}
  L2T: {length_m: 700, next: [23T, 24T], berth: true}
  24T: {length_m: 70, next: [22T, MLT, L2T]}
  22T: {length_m: 70, next: [3T, 24T, L1T]}
  3T: {length_m: 120, next: [22T, 4T]}
  4T: {length_m: 180, next: [3T, AET]}
  AET: {length_m: 1000, next: [4T, DET]}
  DET: {length_m: 400, next: [AET], boundary: true}

points:
  21:
    ends: [{track: 21T, toe: 2T, normal: 23T, reverse: L1T}]
    relays: {NWKR: 21 (N)WKR, RWKR: 21 (R)WKR, NWR: 21 (N)WLR, RWR: 21 (R)WLR}
  23:
    ends: [{track: 23T, toe: 21T, normal: MLT, reverse: L2T}]
    relays: {NWKR: 23 (N)WKR, RWKR: 23 (R)WKR, NWR: 23 (N)WLR, RWR: 23 (R)WLR}
  24:
    ends: [{track: 24T, toe: 22T, normal: MLT, reverse: L2T}]
    relays: {NWKR: 24 (N)WKR, RWKR: 24 (R)WKR, NWR: 24 (N)WLR, RWR: 24 (R)WLR}
  22:
    ends: [{track: 22T, toe: 3T, normal: 24T, reverse: L1T}]
    relays: {NWKR: 22 (N)WKR, RWKR: 22 (R)WKR, NWR: 22 (N)WLR, RWR: 22 (R)WLR}

signals:
  D1: {kind: distant, rear: DWT, ahead: AWT}
  D11: {kind: distant, rear: DET, ahead: AET}
  S1:
    kind: home
    rear: AWT
    ahead: 1T
    relays: {HR: S1 GR2, UCR: S1 GR1, ASR: S1 G(N)LR}
  S3:
    kind: starter
    rear: MLT
    ahead: 24T
    relays: {HR: S3 GR2, UCR: S3 GR1, ASR: S3 G(N)LR}
  S4:
    kind: starter
    rear: L1T
    ahead: 22T
    relays: {HR: S4 GR2, UCR: S4 GR1, ASR: S4 G(N)LR}
  S5:
    kind: starter
    rear: L2T
    ahead: 24T
    relays: {HR: S5 GR2, UCR: S5 GR1, ASR: S5 G(N)LR}
  S8:
    kind: advanced_starter
    rear: 3T
    ahead: 4T
    relays: {HR: S8 GR2, UCR: S8 GR1, ASR: S8 G(N)LR}
  S11:
    kind: home
    rear: AET
    ahead: 4T
    relays: {HR: S11 GR2, UCR: S11 GR1, ASR: S11 G(N)LR}
  S13:
    kind: starter
    rear: MLT
    ahead: 23T
    relays: {HR: S13 GR2, UCR: S13 GR1, ASR: S13 G(N)LR}
  S14:
    kind: starter
    rear: L1T
    ahead: 21T
    relays: {HR: S14 GR2, UCR: S14 GR1, ASR: S14 G(N)LR}
  S15:
    kind: starter
    rear: L2T
    ahead: 23T
    relays: {HR: S15 GR2, UCR: S15 GR1, ASR: S15 G(N)LR}
  S18:
    kind: advanced_starter
    rear: 2T
    ahead: 1T
    relays: {HR: S18 GR2, UCR: S18 GR1, ASR: S18 G(N)LR}

routes:
  S1-ML: {signal: S1, exit: S3, tracks: [1T, 2T, 21T, 23T, MLT], points: {21: normal, 23: normal}, speed_kmph: 100}
  S1-L1: {signal: S1, exit: S4, tracks: [1T, 2T, 21T, L1T], points: {21: reverse}, speed_kmph: 30}
  S1-L2: {signal: S1, exit: S5, tracks: [1T, 2T, 21T, 23T, L2T], points: {21: normal, 23: reverse}, speed_kmph: 30}
  S3-E: {signal: S3, exit: S8, tracks: [24T, 22T, 3T], points: {24: normal, 22: normal}, speed_kmph: 100}
  S4-E: {signal: S4, exit: S8, tracks: [22T, 3T], points: {22: reverse}, speed_kmph: 30}
  S5-E: {signal: S5, exit: S8, tracks: [24T, 22T, 3T], points: {24: reverse, 22: normal}, speed_kmph: 30}
  S8-E: {signal: S8, tracks: [4T]}
  S11-ML: {signal: S11, exit: S13, tracks: [4T, 3T, 22T, 24T, MLT], points: {22: normal, 24: normal}, speed_kmph: 100}
  S11-L1: {signal: S11, exit: S14, tracks: [4T, 3T, 22T, L1T], points: {22: reverse}, speed_kmph: 30}
  S11-L2: {signal: S11, exit: S15, tracks: [4T, 3T, 22T, 24T, L2T], points: {22: normal, 24: reverse}, speed_kmph: 30}
  S13-W: {signal: S13, exit: S18, tracks: [23T, 21T, 2T], points: {23: normal, 21: normal}, speed_kmph: 100}
  S14-W: {signal: S14, exit: S18, tracks: [21T, 2T], points: {21: reverse}, speed_kmph: 30}
  S15-W: {signal: S15, exit: S18, tracks: [23T, 21T, 2T], points: {23: reverse, 21: normal}, speed_kmph: 30}
  S18-W: {signal: S18, tracks: [1T]}

crank_handles:
  CH1: {points: [21, 23]}
  CH2: {points: [22, 24]}

blocks:
  BLOCK W: {signal: S18}
  BLOCK E: {signal: S8}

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
  - id: 66
    network: valley
    analog: {1: MAINS, 2: SIG110, 3: TRK110, 4: PNT110, 5: RELAY60, 6: PANELAC, 7: PANELDC}
    digital: {
      1: DWTPR, 2: AWTPR, 3: 1TPR, 4: 2TPR, 5: 21TPR, 6: 23TPR, 7: MLTPR, 8: MLTAXPR, 9: MLTAXRR,
      10: L1TPR, 11: L2TPR, 12: 24TPR, 13: 22TPR, 14: 3TPR, 15: 4TPR, 16: AETPR, 17: DETPR,
      18: 21 (N)WKR, 19: 21 (R)WKR, 20: 21 (N)WLR, 21: 21 (R)WLR, 22: 21EWNR, 23: 23 (N)WKR,
      24: 23 (R)WKR, 25: 23 (N)WLR, 26: 23 (R)WLR, 27: 23EWNR, 28: 24 (N)WKR, 29: 24 (R)WKR,
      30: 24 (N)WLR, 31: 24 (R)WLR, 32: 24EWNR, 33: 22 (N)WKR, 34: 22 (R)WKR, 35: 22 (N)WLR,
      36: 22 (R)WLR, 37: 22EWNR, 38: D1HECR, 39: D1HHR, 40: D1HHECR, 41: D1DR, 42: D1DECR,
      43: D11HECR, 44: D11HHR, 45: D11HHECR, 46: D11DR, 47: D11DECR, 48: S1GNR, 49: S1 GR1,
      50: S1 G(N)LR, 51: S1 GR2, 52: S1RECR, 53: S1UYR1, 54: S1UYR2, 55: S1JSLR, 56: S1NJPR,
      57: S1HECR, 58: S1DR, 59: S1DECR, 60: S3GNR, 61: S3 GR1, 62: S3 G(N)LR, 63: S3 GR2,
      64: S3RECR, 65: S3UYR1, 66: S3UYR2, 67: S3JSLR, 68: S3NJPR, 69: S3HECR, 70: S3DR, 71: S3DECR,
      72: S4GNR, 73: S4 GR1, 74: S4 G(N)LR, 75: S4 GR2, 76: S4RECR, 77: S4UYR1, 78: S4UYR2,
      79: S4JSLR, 80: S4NJPR, 81: S4HECR, 82: S5GNR, 83: S5 GR1, 84: S5 G(N)LR, 85: S5 GR2,
      86: S5RECR, 87: S5UYR1, 88: S5UYR2, 89: S5JSLR, 90: S5NJPR, 91: S5HECR, 92: S8GNR, 93: S8 GR1,
      94: S8 G(N)LR, 95: S8 GR2, 96: S8RECR, 97: S8UYR1, 98: S8UYR2, 99: S8JSLR, 100: S8NJPR,
      101: S8DR, 102: S8DECR, 103: S11GNR, 104: S11 GR1, 105: S11 G(N)LR, 106: S11 GR2,
      107: S11RECR, 108: S11UYR1, 109: S11UYR2, 110: S11JSLR, 111: S11NJPR, 112: S11HECR,
      113: S11DR, 114: S11DECR, 115: S13GNR, 116: S13 GR1, 117: S13 G(N)LR, 118: S13 GR2,
      119: S13RECR, 120: S13UYR1, 121: S13UYR2, 122: S13JSLR, 123: S13NJPR, 124: S13HECR,
      125: S13DR, 126: S13DECR, 127: S14GNR, 128: S14 GR1, 129: S14 G(N)LR, 130: S14 GR2,
      131: S14RECR, 132: S14UYR1, 133: S14UYR2, 134: S14JSLR, 135: S14NJPR, 136: S14HECR,
      137: S15GNR, 138: S15 GR1, 139: S15 G(N)LR, 140: S15 GR2, 141: S15RECR, 142: S15UYR1,
      143: S15UYR2, 144: S15JSLR, 145: S15NJPR, 146: S15HECR, 147: S18GNR, 148: S18 GR1,
      149: S18 G(N)LR, 150: S18 GR2, 151: S18RECR, 152: S18UYR1, 153: S18UYR2, 154: S18JSLR,
      155: S18NJPR, 156: S18DR, 157: S18DECR, 158: S1MLRR, 159: S1L1RR, 160: S1L2RR, 161: S3ERR,
      162: S4ERR, 163: S5ERR, 164: S8ERR, 165: S11MLRR, 166: S11L1RR, 167: S11L2RR, 168: S13WRR,
      169: S14WRR, 170: S15WRR, 171: S18WRR, 172: CH1CHLR, 173: CH2CHLR, 174: BLOCKWLCPR,
      175: BLOCKWTOLR, 176: BLOCKWSHKR, 177: BLOCKELCPR, 178: BLOCKETOLR, 179: BLOCKESHKR,
      180: RRDOOR, 181: FUSE1, 182: ELD110, 183: EGGNR, 184: FUSE2, 185: INV1FAIL, 186: TFR1,
      187: EUYNR, 188: OYNR,
    }
