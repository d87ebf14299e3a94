# The hub imports what the spokes export, and they what it does.
router-id: 192.0.2.1
core:
  interfaces: [core0]
bgp:
  as: 65000
  neighbors: [192.0.2.11]
services:
  - name: acme
    type: pool
    vpn-id: 65000:100
    pool-id: 1
    attachments: [{port: eth1, vlans: 100-199}]
    import-targets: [65000:2]
    export-targets: [65000:1]
