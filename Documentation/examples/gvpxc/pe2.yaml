router-id: 192.0.2.2
core:
  interfaces: [core0]
bgp:
  as: 65000
  neighbors: [192.0.2.11]
services:
  - name: acme
    type: gvpxc
    vpn-id: "65000:100"
    ospf: {router-id: 203.0.113.200, hello-interval: 1, dead-interval: 10}
    ports:
      - port: eth1
        vpn-ppi: 203.0.113.9
        cpi: 203.0.113.10
        bandwidth: 100M
