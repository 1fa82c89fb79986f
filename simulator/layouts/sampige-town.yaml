# A terminus with three platforms, where every train turns back.
format: 1
code: XST
name: Sampige Town
division: Sahyadri
section: Town Branch
km: 9.0

tracks:
  AT: {length_m: 700, next: [1T], boundary: true}
  1T: {length_m: 160, next: [AT, 2T]}
  2T: {length_m: 120, next: [1T, 11T]}
  11T: {length_m: 70, next: [2T, 12T, P1T]}
  12T: {length_m: 70, next: [11T, P2T, P3T]}
  P1T: {length_m: 600, next: [11T], berth: true}
  P2T: {length_m: 600, next: [12T], berth: true}
  P3T: {length_m: 320, next: [12T], berth: true}

points:
  11: {ends: [{track: 11T, toe: 2T, normal: 12T, reverse: P1T}]}
  12: {ends: [{track: 12T, toe: 11T, normal: P2T, reverse: P3T}]}

signals:
  S1: {kind: home, rear: AT, ahead: 1T}
  S2: {kind: starter, rear: P1T, ahead: 11T}
  S3: {kind: starter, rear: P2T, ahead: 12T}
  S4: {kind: starter, rear: P3T, ahead: 12T}
  S8: {kind: advanced_starter, rear: 2T, ahead: 1T}

routes:
  S1-P1: {signal: S1, tracks: [1T, 2T, 11T, P1T], points: {11: reverse}, speed_kmph: 30}
  S1-P2: {signal: S1, tracks: [1T, 2T, 11T, 12T, P2T], points: {11: normal, 12: normal}, speed_kmph: 50}
  S1-P3: {signal: S1, tracks: [1T, 2T, 11T, 12T, P3T], points: {11: normal, 12: reverse}, speed_kmph: 30}
  S2-W: {signal: S2, exit: S8, tracks: [11T, 2T], points: {11: reverse}, speed_kmph: 30}
  S3-W: {signal: S3, exit: S8, tracks: [12T, 11T, 2T], points: {12: normal, 11: normal}, speed_kmph: 50}
  S4-W: {signal: S4, exit: S8, tracks: [12T, 11T, 2T], points: {12: reverse, 11: normal}, speed_kmph: 30}
  S8-W: {signal: S8, tracks: [1T]}

crank_handles:
  CH1: {points: [11, 12]}

blocks:
  BLOCK W: {signal: S8}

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
  - id: 70
    network: valley
    analog: {1: MAINS, 2: SIG110, 3: TRK110, 4: PNT110}
    digital: {
      1: ATPR, 2: 1TPR, 3: 2TPR, 4: 11TPR, 5: 12TPR, 6: P1TPR, 7: P2TPR, 8: P3TPR, 9: 11NWKR,
      10: 11RWKR, 11: 11NWR, 12: 11RWR, 13: 11EWNR, 14: 12NWKR, 15: 12RWKR, 16: 12NWR, 17: 12RWR,
      18: 12EWNR, 19: S1GNR, 20: S1UCR, 21: S1ASR, 22: S1HR, 23: S1RECR, 24: S1UYR1, 25: S1UYR2,
      26: S1JSLR, 27: S1NJPR, 28: S1HECR, 29: S2GNR, 30: S2UCR, 31: S2ASR, 32: S2HR, 33: S2RECR,
      34: S2UYR1, 35: S2UYR2, 36: S2JSLR, 37: S2NJPR, 38: S2HECR, 39: S3GNR, 40: S3UCR, 41: S3ASR,
      42: S3HR, 43: S3RECR, 44: S3UYR1, 45: S3UYR2, 46: S3JSLR, 47: S3NJPR, 48: S3HECR, 49: S3DR,
      50: S3DECR, 51: S4GNR, 52: S4UCR, 53: S4ASR, 54: S4HR, 55: S4RECR, 56: S4UYR1, 57: S4UYR2,
      58: S4JSLR, 59: S4NJPR, 60: S4HECR, 61: S8GNR, 62: S8UCR, 63: S8ASR, 64: S8HR, 65: S8RECR,
      66: S8UYR1, 67: S8UYR2, 68: S8JSLR, 69: S8NJPR, 70: S8DR, 71: S8DECR, 72: S1P1RR, 73: S1P2RR,
      74: S1P3RR, 75: S2WRR, 76: S3WRR, 77: S4WRR, 78: S8WRR, 79: CH1CHLR, 80: BLOCKWLCPR,
      81: BLOCKWTOLR, 82: BLOCKWSHKR, 83: RRDOOR, 84: FUSE1, 85: ELD110, 86: EGGNR,
    }
