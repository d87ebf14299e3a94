# No edge names another: a new site needs only its own file.
router-id: 192.0.2.1
core:
  interfaces: [core0]
bgp:
  as: 65000
  neighbors: [192.0.2.11]
services:
  - name: acme
    type: vpls
    attachments: [eth1]
    vpn-id: 65000:100
    discovery: bgp
  - name: office
    type: ipls
    attachments: [eth2]
    vpn-id: 00-00-5e:200  # RFC 2685
    discovery: bgp
    import-targets: [65000:201, 65000:202]
    export-targets: [65000:201]
