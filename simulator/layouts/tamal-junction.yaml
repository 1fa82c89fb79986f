# A double-line junction with overlaps, route indicators, a slot, fleeted signals, an intermediate
# block signal, a siding without a track circuit, and shunt signals for running round.
format: 1
code: XTJ
name: Tamal Junction
division: Sahyadri
section: Ghat Line
km: 63.0

tracks:
  UAT: {length_m: 500, next: [UBT], boundary: true}
  UBT: {length_m: 950, next: [UCT]}
  UCT: {length_m: 70, next: [1T]}
  1T: {length_m: 210, next: [51AT]}
  51AT: {length_m: 85, next: [52T, 51BT]}
  52T: {length_m: 75, next: [UMT, ULT]}
  UMT: {length_m: 760, next: [53T], berth: true}
  ULT: {length_m: 730, next: [54T], berth: true}
  54T: {length_m: 55, next: [53T, SIDING]}
  SIDING: {length_m: 280, boundary: true}
  53T: {length_m: 75, next: [55AT]}
  55AT: {length_m: 85, next: [2T, 55BT]}
  2T: {length_m: 240, next: [3T]}
  3T: {length_m: 180, next: [UXT]}
  UXT: {length_m: 600, boundary: true}
  DAT: {length_m: 1100, next: [DCT], boundary: true}
  DCT: {length_m: 70, next: [21T]}
  21T: {length_m: 210, next: [55BT]}
  55BT: {length_m: 85, next: [56T]}
  56T: {length_m: 75, next: [DMT, DLT]}
  DMT: {length_m: 760, next: [57T], berth: true}
  DLT: {length_m: 690, next: [57T], berth: true}
  57T: {length_m: 75, next: [51BT]}
  51BT: {length_m: 85, next: [22T]}
  22T: {length_m: 220, next: [23T]}
  23T: {length_m: 1800, next: [IBT]}
  IBT: {length_m: 400, next: [DXT]}
  DXT: {length_m: 500, boundary: true}

points:
  51:
    ends:
      - {name: 51A, track: 51AT, toe: 52T, normal: 1T, reverse: 51BT}
      - {name: 51B, track: 51BT, toe: 22T, normal: 57T, reverse: 51AT}
  55:
    ends:
      - {name: 55A, track: 55AT, toe: 2T, normal: 53T, reverse: 55BT}
      - {name: 55B, track: 55BT, toe: 56T, normal: 21T, reverse: 55AT}
  52: {ends: [{track: 52T, toe: 51AT, normal: UMT, reverse: ULT}]}
  53: {ends: [{track: 53T, toe: 55AT, normal: UMT, reverse: 54T}]}
  54: {ends: [{track: 54T, toe: 53T, normal: ULT, reverse: SIDING}]}
  56: {ends: [{track: 56T, toe: 55BT, normal: DMT, reverse: DLT}]}
  57: {ends: [{track: 57T, toe: 51BT, normal: DMT, reverse: DLT}]}

signals:
  A61: {kind: automatic, rear: UAT, ahead: UBT}
  S1: {kind: home, rear: UCT, ahead: 1T, semi_automatic: true}
  C1: {kind: calling_on, rear: UCT, ahead: 1T}
  S3: {kind: starter, rear: UMT, ahead: 53T, semi_automatic: true}
  S4: {kind: starter, rear: ULT, ahead: 54T}
  S8: {kind: advanced_starter, rear: 2T, ahead: 3T}
  S21: {kind: home, rear: DCT, ahead: 21T}
  C21: {kind: calling_on, rear: DCT, ahead: 21T}
  S23: {kind: starter, rear: DMT, ahead: 57T}
  S24: {kind: starter, rear: DLT, ahead: 57T}
  S25: {kind: starter, rear: ULT, ahead: 52T}
  S28: {kind: advanced_starter, rear: 22T, ahead: 23T}
  IB29: {kind: ibs, rear: 23T, ahead: IBT}
  SH31: {kind: shunt, rear: 2T, ahead: 55AT}
  SH32: {kind: shunt, rear: ULT, ahead: 52T}
  SH33: {kind: shunt, rear: 1T, ahead: 51AT}
  SH34: {kind: shunt, rear: SIDING, ahead: 54T}

routes:
  A61-UP: {signal: A61, exit: S1, tracks: [UBT, UCT]}
  S1-UM:
    {signal: S1, exit: S3, tracks: [1T, 51AT, 52T, UMT], points: {51: normal, 52: normal}, speed_kmph: 110,
     overlap: {tracks: [53T, 55AT], points: {53: normal, 55: normal}}}
  S1-UL: {signal: S1, exit: S4, tracks: [1T, 51AT, 52T, ULT], points: {51: normal, 52: reverse}, speed_kmph: 30, indicator: true}
  C1-UM: {signal: C1, exit: S3, tracks: [1T, 51AT, 52T, UMT], points: {51: normal, 52: normal}, speed_kmph: 15}
  C1-UL: {signal: C1, exit: S4, tracks: [1T, 51AT, 52T, ULT], points: {51: normal, 52: reverse}, speed_kmph: 15}
  S3-UP: {signal: S3, exit: S8, tracks: [53T, 55AT, 2T], points: {53: normal, 55: normal}, speed_kmph: 110}
  S4-UP: {signal: S4, exit: S8, tracks: [54T, 53T, 55AT, 2T], points: {54: normal, 53: reverse, 55: normal}, speed_kmph: 30}
  S8-UP: {signal: S8, tracks: [3T]}
  S21-DM:
    {signal: S21, exit: S23, tracks: [21T, 55BT, 56T, DMT], points: {55: normal, 56: normal}, speed_kmph: 110,
     overlap: {tracks: [57T, 51BT], points: {57: normal, 51: normal}}, slot: EAST}
  S21-DL: {signal: S21, exit: S24, tracks: [21T, 55BT, 56T, DLT], points: {55: normal, 56: reverse}, speed_kmph: 30, indicator: true, slot: EAST}
  C21-DL: {signal: C21, exit: S24, tracks: [21T, 55BT, 56T, DLT], points: {55: normal, 56: reverse}, speed_kmph: 15}
  S23-DN: {signal: S23, exit: S28, tracks: [57T, 51BT, 22T], points: {57: normal, 51: normal}, gates: [LC62], speed_kmph: 110}
  S24-DN: {signal: S24, exit: S28, tracks: [57T, 51BT, 22T], points: {57: reverse, 51: normal}, gates: [LC62], speed_kmph: 30}
  S25-DN: {signal: S25, exit: S28, tracks: [52T, 51AT, 51BT, 22T], points: {52: reverse, 51: reverse}, gates: [LC62], speed_kmph: 30}
  S28-DN: {signal: S28, exit: IB29, tracks: [23T]}
  IB29-DN: {signal: IB29, tracks: [IBT]}
  SH31-UL: {signal: SH31, exit: SH32, tracks: [55AT, 53T, 54T, ULT], points: {55: normal, 53: reverse, 54: normal}, speed_kmph: 15}
  SH31-DM: {signal: SH31, exit: S23, tracks: [55AT, 55BT, 56T, DMT], points: {55: reverse, 56: normal}, speed_kmph: 15}
  SH31-SD: {signal: SH31, tracks: [55AT, 53T, 54T, SIDING], points: {55: normal, 53: reverse, 54: reverse}, speed_kmph: 15}
  SH32-W: {signal: SH32, tracks: [52T, 51AT, 1T], points: {52: reverse, 51: normal}, speed_kmph: 15}
  SH33-UM: {signal: SH33, exit: S3, tracks: [51AT, 52T, UMT], points: {51: normal, 52: normal}, speed_kmph: 15}
  SH34-E: {signal: SH34, exit: S8, tracks: [54T, 53T, 55AT, 2T], points: {54: reverse, 53: reverse, 55: normal}, speed_kmph: 15}

slots:
  EAST: {}

gates:
  LC62: {track: 22T}

crank_handles:
  CH1: {points: [51, 52, 57]}
  CH2: {points: [53, 54, 55, 56]}

blocks:
  BLOCK UP: {signal: S8}
  BLOCK DN: {signal: IB29}

supplies:
  MAINS: {nominal: 230 AC}
  GENERATOR: {nominal: 230 AC, standby: true}
  SIG110: {nominal: 110 AC, feeds: signals}
  TRK110: {nominal: 110 AC, feeds: tracks}
  PNT110: {nominal: 110 DC, feeds: points}

contacts:
  RELAY ROOM: {kind: relay_room, input: RRDOOR, active: down}
  FUSE RACK 1: {kind: fuse, input: FUSE1, active: up}
  ELD 110V: {kind: eld, input: ELD110, active: down}
  SIGNAL CANCEL: {kind: signal_cancel, input: EGGNR, active: up}
  FIRE: {kind: fire, input: FIREALARM, active: up}
  SURGE PROTECTOR: {kind: spd, input: SPDFAIL, active: up}
  IPS MAINS: {kind: ips_mains, input: IPSMAINSFAIL, active: up}

loggers:
  - id: 71
    network: ghat
    analog: {1: MAINS, 2: GENERATOR, 3: SIG110, 4: TRK110, 5: PNT110}
    digital: {
      1: UATPR, 2: UBTPR, 3: UCTPR, 4: 1TPR, 5: 51ATPR, 6: 52TPR, 7: UMTPR, 8: ULTPR, 9: 54TPR,
      10: 53TPR, 11: 55ATPR, 12: 2TPR, 13: 3TPR, 14: UXTPR, 15: DATPR, 16: DCTPR, 17: 21TPR,
      18: 55BTPR, 19: 56TPR, 20: DMTPR, 21: DLTPR, 22: 57TPR, 23: 51BTPR, 24: 22TPR, 25: 23TAXPR,
      26: IBTPR, 27: DXTPR, 28: 51ANWKR, 29: 51ARWKR, 30: 51BNWKR, 31: 51BRWKR, 32: 51NWR,
      33: 51RWR, 34: 55ANWKR, 35: 55ARWKR, 36: 55BNWKR, 37: 55BRWKR, 38: 55NWR, 39: 55RWR,
      40: 52NWKR, 41: 52RWKR, 42: 52NWR, 43: 52RWR, 44: 53NWKR, 45: 53RWKR, 46: 53NWR, 47: 53RWR,
      48: 54NWKR, 49: 54RWKR, 50: 54NWR, 51: 54RWR, 52: 56NWKR, 53: 56RWKR, 54: 56NWR, 55: 56RWR,
      56: 57NWKR, 57: 57RWKR, 58: 57NWR, 59: 57RWR, 60: A61HR, 61: A61RECR, 62: A61HECR, 63: A61DR,
      64: A61DECR, 65: S1GNR, 66: S1UCR, 67: S1ASR, 68: S1HR, 69: S1UYR1, 70: S1UYR2, 71: S1JSLR,
      72: S1NJPR, 73: S1RECR, 74: S1HECR, 75: S1DR, 76: S1DECR, 77: S1UECR, 78: C1GNR, 79: C1UCR,
      80: C1ASR, 81: C1HR, 82: C1UYR1, 83: C1UYR2, 84: C1JSLR, 85: C1NJPR, 86: C1HECR, 87: C1COJR,
      88: S3GNR, 89: S3UCR, 90: S3ASR, 91: S3HR, 92: S3UYR1, 93: S3UYR2, 94: S3JSLR, 95: S3NJPR,
      96: S3RECR, 97: S3HECR, 98: S3DR, 99: S3DECR, 100: S3OVSR, 101: S3OVJSLR, 102: S3OVNJPR,
      103: S4GNR, 104: S4UCR, 105: S4ASR, 106: S4HR, 107: S4UYR1, 108: S4UYR2, 109: S4JSLR,
      110: S4NJPR, 111: S4RECR, 112: S4HECR, 113: S8GNR, 114: S8UCR, 115: S8ASR, 116: S8HR,
      117: S8UYR1, 118: S8UYR2, 119: S8JSLR, 120: S8NJPR, 121: S8RECR, 122: S8DR, 123: S8DECR,
      124: S21GNR, 125: S21UCR, 126: S21ASR, 127: S21HR, 128: S21UYR1, 129: S21UYR2, 130: S21JSLR,
      131: S21NJPR, 132: S21RECR, 133: S21HECR, 134: S21DR, 135: S21DECR, 136: S21UECR, 137: C21GNR,
      138: C21UCR, 139: C21ASR, 140: C21HR, 141: C21UYR1, 142: C21UYR2, 143: C21JSLR, 144: C21NJPR,
      145: C21HECR, 146: S23GNR, 147: S23UCR, 148: S23ASR, 149: S23HR, 150: S23UYR1, 151: S23UYR2,
      152: S23JSLR, 153: S23NJPR, 154: S23RECR, 155: S23HECR, 156: S23DR, 157: S23DECR,
      158: S23OVSR, 159: S23OVJSLR, 160: S23OVNJPR, 161: S24GNR, 162: S24UCR, 163: S24ASR,
      164: S24HR, 165: S24UYR1, 166: S24UYR2, 167: S24JSLR, 168: S24NJPR, 169: S24RECR,
      170: S24HECR, 171: S25GNR, 172: S25UCR, 173: S25ASR, 174: S25HR, 175: S25UYR1, 176: S25UYR2,
      177: S25JSLR, 178: S25NJPR, 179: S25RECR, 180: S25HECR, 181: S28GNR, 182: S28UCR, 183: S28ASR,
      184: S28HR, 185: S28UYR1, 186: S28UYR2, 187: S28JSLR, 188: S28NJPR, 189: S28RECR, 190: S28DR,
      191: S28DECR, 192: IB29GNR, 193: IB29UCR, 194: IB29ASR, 195: IB29HR, 196: IB29UYR1,
      197: IB29UYR2, 198: IB29JSLR, 199: IB29NJPR, 200: IB29RECR, 201: IB29DR, 202: IB29DECR,
      203: SH31GNR, 204: SH31UCR, 205: SH31ASR, 206: SH31HR, 207: SH31UYR1, 208: SH31UYR2,
      209: SH31JSLR, 210: SH31NJPR, 211: SH31RECR, 212: SH31HECR, 213: SH32GNR, 214: SH32UCR,
      215: SH32ASR, 216: SH32HR, 217: SH32UYR1, 218: SH32UYR2, 219: SH32JSLR, 220: SH32NJPR,
      221: SH32RECR, 222: SH32HECR, 223: SH33GNR, 224: SH33UCR, 225: SH33ASR, 226: SH33HR,
      227: SH33UYR1, 228: SH33UYR2, 229: SH33JSLR, 230: SH33NJPR, 231: SH33RECR, 232: SH33HECR,
      233: SH34GNR, 234: SH34UCR, 235: SH34ASR, 236: SH34HR, 237: SH34UYR1, 238: SH34UYR2,
      239: SH34JSLR, 240: SH34NJPR, 241: SH34RECR, 242: SH34HECR, 243: S1UMRR, 244: S1ULRR,
      245: C1UMRR, 246: C1ULRR, 247: S3UPRR, 248: S4UPRR, 249: S8UPRR, 250: S21DMRR, 251: S21DLRR,
      252: C21DLRR, 253: S23DNRR, 254: S24DNRR, 255: S25DNRR, 256: S28DNRR, 257: IB29DNRR,
      258: SH31ULRR, 259: SH31DMRR, 260: SH31SDRR, 261: SH32WRR, 262: SH33UMRR, 263: SH34ERR,
      264: EASTYR, 265: LC62LXCPR, 266: LC62LXRR, 267: CH1CHLR, 268: CH2CHLR, 269: BLOCKUPLCPR,
      270: BLOCKUPTOLR, 271: BLOCKUPSHKR, 272: BLOCKDNLCPR, 273: BLOCKDNTOLR, 274: RRDOOR,
      275: FUSE1, 276: ELD110, 277: EGGNR,
      278: FIREALARM, 279: SPDFAIL, 280: IPSMAINSFAIL,
    }
