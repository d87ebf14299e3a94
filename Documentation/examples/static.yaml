# The pseudowire's labels are set by hand, crosswise at the two ends. LDP still
# supplies the transport label.
router-id: 192.0.2.1
core:
  interfaces: [core0]
services:
  - name: acme
    type: vpws
    attachments: [eth1]
    signaling: static
    peers:
      - {address: 192.0.2.2, local-label: 100, remote-label: 200}
