# A customer edge that waits for a circuit, and has a name for its device.
router-id: 203.0.113.102
services:
  - name: acme
    type: gvpw
    role: ce
    ports:
      - {port: eth0, cpi: 203.0.113.10, vpn-ppi: 203.0.113.9}
    circuits:
      - {name: to-ce1, to: 203.0.113.6, passive: true}
