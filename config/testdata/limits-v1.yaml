# Written by designer build. Limits are lower:upper; reached is the ARL0 that they give.
version: 1
seed: 0
entries:
  - mu0: 1
    lambda: 0.1
    arl0: 370
    sides: both
    limits: {abc-log: '-0.12379:2.12379', ewma: '0.305469:1.694531'}
    reached: 370.2
    stderr: 1.1
  - mu0: 2
    lambda: 0.1
    arl0: 370
    sides: both
    limits: {abc-log: '0.532691:1.467309', ewma: '1.03555:2.96445'}
    reached: 370.1
    stderr: 1.1
  - mu0: 1
    lambda: 0.1
    arl0: 370
    sides: upper
    limits: {ewma: ':1.609829'}
    reached: 370.2
    stderr: 0
