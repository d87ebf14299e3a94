router-id: 192.0.2.2
core:
  interfaces: [core0]
bgp:
  as: 65000
  neighbors: [192.0.2.11]
services:
  - name: acme
    type: pool
    vpn-id: 65000:100
    pool-id: 2
    attachments: [{port: eth1, vlans: 100-199}]
    import-targets: [65000:1]
    export-targets: [65000:2]
