# A switching point between a FEC 128 segment and a FEC 129 one.
router-id: 192.0.2.11
core:
  interfaces: [core0, core1]
services:
  - name: acme
    type: splice
    peers:
      - {address: 192.0.2.1, pw-id: 10}
      - {address: 192.0.2.2, saii: 1, taii: 2}
