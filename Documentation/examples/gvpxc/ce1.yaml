# A customer edge, which asks for circuits with 'l2vpnctl circuit add'.
router-id: 203.0.113.101
services:
  - name: acme
    type: gvpxc
    role: ce
    ports:
      - {port: eth0, cpi: 203.0.113.6, vpn-ppi: 203.0.113.5}
