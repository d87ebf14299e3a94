router-id: 192.0.2.2
core:
  interfaces: [core0]
services:
  - name: acme
    type: vpls
    attachments: [eth1]
    vpn-id: 65000:100
    n-pe: 192.0.2.11
