router-id: 192.0.2.2
core:
  interfaces: [core0]
bgp:
  as: 65002
  port: 1179
  neighbors:
    - {address: 192.0.2.1, as: 65001, multihop: true, port: 1179}
services:
  - name: acme
    type: vpls
    attachments: [eth1]
    vpn-id: 65000:100
    discovery: bgp
