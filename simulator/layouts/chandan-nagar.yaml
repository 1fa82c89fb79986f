# A double-line station with an electronic interlocking, which reports "occupied" and "locked"
# where relays say "clear" and "free". Automatic and gate signals stand on its approaches.
format: 1
code: XCN
name: Chandan Nagar
division: Sahyadri
section: Coast Line
km: 116.4

tracks:
  UAT: {length_m: 400, next: [UBT], boundary: true, relays: {TPR: {input: UAT OCC, inverted: true}}}
  UBT: {length_m: 900, next: [UAT, 1T], relays: {TPR: {input: UBT OCC, inverted: true}}}
  1T: {length_m: 220, next: [UBT, 201T], relays: {TPR: {input: 1T OCC, inverted: true}}}
  201T: {length_m: 80, next: [1T, UMT, ULT], relays: {TPR: {input: 201T OCC, inverted: true}}}
  UMT: {length_m: 720, next: [201T, 202T], berth: true, relays: {TPR: {input: UMT OCC, inverted: true}}}
  ULT: {length_m: 720, next: [201T, 202T], berth: true, relays: {TPR: {input: ULT OCC, inverted: true}}}
  202T: {length_m: 80, next: [2T, UMT, ULT], relays: {TPR: {input: 202T OCC, inverted: true}}}
  2T: {length_m: 150, next: [202T, 3T], relays: {TPR: {input: 2T OCC, inverted: true}}}
  3T: {length_m: 800, next: [2T, UGT], relays: {TPR: {input: 3T OCC, inverted: true}}}
  UGT: {length_m: 300, next: [3T, UXT], relays: {TPR: {input: UGT OCC, inverted: true}}}
  UXT: {length_m: 400, next: [UGT], boundary: true, relays: {TPR: {input: UXT OCC, inverted: true}}}
  DXT: {length_m: 600, next: [13T], boundary: true, relays: {TPR: {input: DXT OCC, inverted: true}}}
  13T: {length_m: 200, next: [12T, DXT], relays: {TPR: {input: 13T OCC, inverted: true}}}
  12T: {length_m: 230, next: [DMT, 13T], relays: {TPR: {input: 12T OCC, inverted: true}}}
  DMT: {length_m: 720, next: [11T, 12T], berth: true, relays: {TPR: {input: DMT OCC, inverted: true}}}
  11T: {length_m: 300, next: [DBT, DMT], relays: {TPR: {input: 11T OCC, inverted: true}}}
  DBT: {length_m: 700, next: [DGT, 11T], relays: {TPR: {input: DBT OCC, inverted: true}}}
  DGT: {length_m: 400, next: [DAT, DBT], relays: {TPR: {input: DGT OCC, inverted: true}}}
  DAT: {length_m: 600, next: [DGT], boundary: true, relays: {TPR: {input: DAT OCC, inverted: true}}}

points:
  201: {ends: [{track: 201T, toe: 1T, normal: UMT, reverse: ULT}]}
  202: {ends: [{track: 202T, toe: 2T, normal: UMT, reverse: ULT}]}

signals:
  A101: {kind: automatic, rear: UAT, ahead: UBT}
  S1: {kind: home, rear: UBT, ahead: 1T, relays: {HR: S1_HZ, ASR: {input: S1_LOCKED, inverted: true}}}
  S3: {kind: starter, rear: UMT, ahead: 202T, relays: {HR: S3_HZ, ASR: {input: S3_LOCKED, inverted: true}}}
  S4: {kind: starter, rear: ULT, ahead: 202T, relays: {HR: S4_HZ, ASR: {input: S4_LOCKED, inverted: true}}}
  S8: {kind: advanced_starter, rear: 2T, ahead: 3T, relays: {HR: S8_HZ, ASR: {input: S8_LOCKED, inverted: true}}}
  G5: {kind: gate, rear: 3T, ahead: UGT}
  G6: {kind: gate, rear: DAT, ahead: DGT}
  A102: {kind: automatic, rear: DGT, ahead: DBT}
  S11: {kind: home, rear: DBT, ahead: 11T, relays: {HR: S11_HZ, ASR: {input: S11_LOCKED, inverted: true}}}
  S13: {kind: starter, rear: DMT, ahead: 12T, relays: {HR: S13_HZ, ASR: {input: S13_LOCKED, inverted: true}}}
  S18: {kind: advanced_starter, rear: 12T, ahead: 13T, relays: {HR: S18_HZ, ASR: {input: S18_LOCKED, inverted: true}}}

routes:
  S1-UM: {signal: S1, exit: S3, tracks: [1T, 201T, UMT], points: {201: normal}, speed_kmph: 110}
  S1-UL: {signal: S1, exit: S4, tracks: [1T, 201T, ULT], points: {201: reverse}, speed_kmph: 30}
  S3-UP: {signal: S3, exit: S8, tracks: [202T, 2T], points: {202: normal}, speed_kmph: 110}
  S4-UP: {signal: S4, exit: S8, tracks: [202T, 2T], points: {202: reverse}, speed_kmph: 30}
  S8-UP: {signal: S8, exit: G5, tracks: [3T]}
  G5-UP: {signal: G5, tracks: [UGT], gates: [LC47]}
  G6-DN: {signal: G6, exit: A102, tracks: [DGT], gates: [LC47]}
  S11-DM: {signal: S11, exit: S13, tracks: [11T, DMT]}
  S13-DN: {signal: S13, exit: S18, tracks: [12T]}
  S18-DN: {signal: S18, tracks: [13T]}

gates:
  LC47: {track: DGT, approach: [DAT, 3T]}

crank_handles:
  CH1: {points: [201, 202]}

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
  - id: 68  # relay room
    network: coast
    analog: {1: MAINS, 2: SIG110, 3: TRK110, 4: PNT110, 5: RELAY60, 6: PANELAC, 7: PANELDC}
    digital: {
      1: UAT OCC, 2: UBT OCC, 3: 1T OCC, 4: 201T OCC, 5: UMT OCC, 6: ULT OCC, 7: 202T OCC,
      8: 2T OCC, 9: 3T OCC, 10: DXT OCC, 11: 13T OCC, 12: 12T OCC, 13: DMT OCC, 14: 11T OCC,
      15: DBT OCC, 16: 201NWKR, 17: 201RWKR, 18: 201NWR, 19: 201RWR, 20: 201EWNR, 21: 202NWKR,
      22: 202RWKR, 23: 202NWR, 24: 202RWR, 25: 202EWNR, 26: A101HR, 27: A101RECR, 28: A101HECR,
      29: A101HHR, 30: A101HHECR, 31: A101DR, 32: A101DECR, 33: S1GNR, 34: S1UCR, 35: S1_LOCKED,
      36: S1_HZ, 37: S1RECR, 38: S1UYR1, 39: S1UYR2, 40: S1JSLR, 41: S1NJPR, 42: S1HECR, 43: S1HHR,
      44: S1HHECR, 45: S1DR, 46: S1DECR, 47: S3GNR, 48: S3UCR, 49: S3_LOCKED, 50: S3_HZ, 51: S3RECR,
      52: S3UYR1, 53: S3UYR2, 54: S3JSLR, 55: S3NJPR, 56: S3HECR, 57: S3HHR, 58: S3HHECR, 59: S3DR,
      60: S3DECR, 61: S4GNR, 62: S4UCR, 63: S4_LOCKED, 64: S4_HZ, 65: S4RECR, 66: S4UYR1,
      67: S4UYR2, 68: S4JSLR, 69: S4NJPR, 70: S4HECR, 71: S8GNR, 72: S8UCR, 73: S8_LOCKED,
      74: S8_HZ, 75: S8RECR, 76: S8UYR1, 77: S8UYR2, 78: S8JSLR, 79: S8NJPR, 80: S8HECR, 81: S8DR,
      82: S8DECR, 83: A102HR, 84: A102RECR, 85: A102HECR, 86: A102HHR, 87: A102HHECR, 88: A102DR,
      89: A102DECR, 90: S11GNR, 91: S11UCR, 92: S11_LOCKED, 93: S11_HZ, 94: S11RECR, 95: S11UYR1,
      96: S11UYR2, 97: S11JSLR, 98: S11NJPR, 99: S11HECR, 100: S11HHR, 101: S11HHECR, 102: S11DR,
      103: S11DECR, 104: S13GNR, 105: S13UCR, 106: S13_LOCKED, 107: S13_HZ, 108: S13RECR,
      109: S13UYR1, 110: S13UYR2, 111: S13JSLR, 112: S13NJPR, 113: S13HECR, 114: S13DR,
      115: S13DECR, 116: S18GNR, 117: S18UCR, 118: S18_LOCKED, 119: S18_HZ, 120: S18RECR,
      121: S18UYR1, 122: S18UYR2, 123: S18JSLR, 124: S18NJPR, 125: S18DR, 126: S18DECR, 127: S1UMRR,
      128: S1ULRR, 129: S3UPRR, 130: S4UPRR, 131: S8UPRR, 132: S11DMRR, 133: S13DNRR, 134: S18DNRR,
      135: CH1CHLR, 136: BLOCKUPLCPR, 137: BLOCKUPTOLR, 138: BLOCKUPSHKR, 139: BLOCKDNLCPR,
      140: BLOCKDNTOLR, 141: BLOCKDNSHKR, 142: RRDOOR, 143: FUSE1, 144: ELD110, 145: EGGNR,
      146: FUSE2, 147: INV1FAIL, 148: TFR1, 149: EUYNR, 150: OYNR,
    }
  - id: 4  # gate lodge
    network: coast
    digital: {
      1: UGT OCC, 2: UXT OCC, 3: DGT OCC, 4: DAT OCC, 5: G5HR, 6: G5RECR, 7: G5HECR, 8: G5DR,
      9: G5DECR, 10: G6HR, 11: G6RECR, 12: G6HECR, 13: G6HHR, 14: G6HHECR, 15: G6DR, 16: G6DECR,
      17: LC47LXCPR, 18: LC47LXRR,
    }
