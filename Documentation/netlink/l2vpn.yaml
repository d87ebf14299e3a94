# SPDX-License-Identifier: ((GPL-2.0 WITH Linux-syscall-note) OR BSD-3-Clause)

name: l2vpn
# The legacy schema is the only one that can say uns-admin-perm.
protocol: genetlink-legacy

doc: |
  Pseudowires, the tunnels that carry them, and the core interfaces on which
  they arrive. Service devices and their attachment circuits are rtnetlink
  links. Every object belongs to the network namespace of the request.

definitions:
  -
    type: const
    name: max-hops
    value: 32
  -
    type: const
    name: max-route-labels
    value: 16
  -
    type: enum
    name: transport
    doc: How a tunnel reaches its peer.
    entries:
      - name: mpls
        doc: a label switched path
      - name: udp
        doc: MPLS in UDP (RFC 7510)
      - name: gre
        doc: MPLS in GRE (RFC 4023)
  -
    type: enum
    name: path-error
    doc: Why a tunnel has no path.
    entries:
      - name: none
        doc: it has one
      - name: no-route
        doc: the routing table has no unicast route to the peer
      - name: not-core
        doc: the route leaves by an interface that is not a core interface
      - name: link-down
        doc: the route leaves by an interface without carrier
      - name: no-label
        doc: the next hop is a transit router and no label is known for it
      - name: bad-encap
        doc: the route has too many labels, or another kind of encapsulation
  -
    type: enum
    name: payload
    doc: What a pseudowire carries.
    entries:
      - name: ethernet
        doc: Ethernet frames (RFC 4448)
      - name: ip
        doc: IPv4 and IPv6 packets without a link header (RFC 8077)
  -
    type: enum
    name: del-reason
    doc: Why an object was deleted.
    entries:
      - name: request
        doc: a netlink request asked for it
      - name: device-gone
        doc: its device was deleted or left the namespace

attribute-sets:
  -
    name: core
    doc: An interface on which pseudowire packets are sent and accepted.
    attributes:
      - name: ifindex
        type: u32
        doc: The interface. It cannot be a service device or be enslaved to one.
        checks: {min: 1}
      - name: del-reason
        type: u32
        enum: del-reason
        doc: In core-del-ntf only.
  -
    name: hop
    doc: A next hop, and the labels that take a packet from it to the peer.
    attributes:
      - name: ifindex
        type: u32
        doc: The interface towards the next hop.
        checks: {min: 1}
      - name: gateway
        type: binary
        doc: The next hop's address, 4 or 16 bytes.
        checks: {min-len: 4, max-len: 16}
      - name: label
        type: u32
        multi-attr: true
        doc: |
          In a request, exactly one label, where 3 (implicit null) says that
          the next hop is the peer. In a path, the stack from the top down.
        checks: {max: 1048575}
      - name: mtu
        type: u32
        doc: In a path only. The room for the pseudowire label and all below it.
  -
    name: tunnel
    doc: The way to one remote provider edge, shared by its pseudowires.
    attributes:
      - name: id
        type: u32
        doc: Chosen by the creator.
        checks: {min: 1}
      - name: transport
        type: u32
        enum: transport
        doc: The default is mpls. It cannot change.
      - name: peer
        type: binary
        doc: The remote address, 4 or 16 bytes. It cannot change.
        checks: {min-len: 4, max-len: 16}
      - name: source
        type: binary
        doc: The outer source address for udp and gre. By default the route's.
        checks: {min-len: 4, max-len: 16}
      - name: hop
        type: nest
        nested-attributes: hop
        multi-attr: true
        doc: |
          The label to push when the route to the peer has this next hop and
          no labels of its own. At most max-hops of them.
      - name: unlabeled
        type: flag
        doc: Send without a transport label to a next hop that has none.
      - name: fragment
        type: flag
        doc: Let udp and gre packets that exceed the path MTU be fragmented.
      - name: path
        type: nest
        nested-attributes: hop
        multi-attr: true
        doc: In replies only. Each next hop that is in use now.
      - name: path-error
        type: u32
        enum: path-error
        doc: In replies only.
  -
    name: pw
    doc: A pseudowire, joined to one service device and one tunnel.
    attributes:
      - name: id
        type: u32
        doc: Chosen by the creator.
        checks: {min: 1}
      - name: ifindex
        type: u32
        doc: The service device. It cannot change.
        checks: {min: 1}
      - name: tunnel-id
        type: u32
        doc: The tunnel that carries it.
        checks: {min: 1}
      - name: local-label
        type: u32
        doc: The label on which it receives. Unique in the namespace.
        checks: {min: 16, max: 1048575}
      - name: remote-label
        type: u32
        doc: The label with which it sends.
        checks: {min: 16, max: 1048575}
      - name: enabled
        type: flag
        doc: Forward, and give the service device carrier. Needs both labels.
      - name: payload
        type: u32
        enum: payload
        doc: The default is ethernet.
      - name: control-word
        type: flag
        doc: Send and expect a control word (RFC 4385).
      - name: sequencing
        type: flag
        doc: |
          Number what is sent, and drop what arrives out of order. Needs
          control-word. Each direction starts again when its label changes.
      - name: tx-sequence
        type: u16
        doc: The next sequence number to send. Left alone if absent.
        checks: {min: 1}
      - name: flow-label-tx
        type: flag
        doc: Send a flow label (RFC 6391).
      - name: flow-label-rx
        type: flag
        doc: Expect a flow label.
      - name: vlan-id
        type: u16
        doc: |
          Push an 802.1Q tag with this ID onto each frame sent, and take the
          outer tag off each frame received. Needs an ethernet payload.
        checks: {max: 4094}
      - name: ttl
        type: u8
        doc: Of the labels and the outer IP header. The default is 255.
        checks: {min: 1}
      - name: traffic-class
        type: u8
        doc: Of the labels, and the class selector of the outer IP header.
        checks: {max: 7}
      - name: pad
        type: pad
      - name: rx-packets
        type: u64
        doc: In replies only. Frames accepted from the peer.
      - name: rx-bytes
        type: u64
        doc: In replies only. Their size, without encapsulation.
      - name: tx-packets
        type: u64
        doc: In replies only. Frames handed to the core, after segmentation.
      - name: tx-bytes
        type: u64
        doc: In replies only. Their size, without encapsulation.
      - name: del-reason
        type: u32
        enum: del-reason
        doc: In pw-del-ntf only.
  -
    name: drop
    doc: One counter for each way in which a packet is dropped.
    attributes:
      - name: pad
        type: pad
      - name: pw-down
        type: u64
        doc: The service has no pseudowire, or it is not enabled.
      - name: no-path
        type: u64
        doc: The tunnel has no path.
      - name: core-mtu
        type: u64
        doc: Too big for the path, once encapsulated.
      - name: core-tx
        type: u64
        doc: The core interface or its neighbour entry refused the packet.
      - name: ac-down
        type: u64
        doc: The attachment circuit is down.
      - name: ac-mtu
        type: u64
        doc: Too big for the attachment circuit.
      - name: ac-tx
        type: u64
        doc: The attachment circuit, or the host's input queue, refused it.
      - name: pause
        type: u64
        doc: An IEEE 802.3 MAC control frame, such as PAUSE.
      - name: truncated
        type: u64
        doc: Shorter than its headers, or than its control word says.
      - name: label-stack
        type: u64
        doc: The stack does not end where it should, or has a reserved flow label.
      - name: control-word
        type: u64
        doc: The first four bits of the control word are neither 0 nor 1.
      - name: associated-channel
        type: u64
        doc: A packet of the associated channel, which nothing here serves.
      - name: fragment
        type: u64
        doc: A pseudowire fragment (RFC 4623).
      - name: out-of-order
        type: u64
        doc: Its sequence number is behind the expected one.
      - name: missing-tag
        type: u64
        doc: There was no VLAN tag to take off.
      - name: not-ip
        type: u64
        doc: Neither IP nor a neighbour query, on an IP pseudowire.
      - name: wrong-source
        type: u64
        doc: It came by another transport, or from another address, than the tunnel's.
      - name: offload
        type: u64
        doc: It could not be segmented or checksummed.
      - name: no-memory
        type: u64
        doc: A buffer could not be allocated.
      - name: unknown-label
        type: u64
        doc: MPLS in UDP with a label of no pseudowire. Counted for the namespace.
      - name: not-core
        type: u64
        doc: MPLS in UDP or GRE from outside the core. Counted for the namespace.
  -
    name: stats
    doc: The drop counters of a service device or of the namespace.
    attributes:
      - name: ifindex
        type: u32
        doc: The service device. Without it, the drops that belong to no service.
        checks: {min: 1}
      - name: drops
        type: nest
        nested-attributes: drop
        doc: The counters.

operations:
  list:
    -
      name: core-new
      doc: Make an interface a core interface.
      attribute-set: core
      flags: [uns-admin-perm]
      do:
        request: &core-key
          attributes: [ifindex]
    -
      name: core-get
      doc: Get one core interface, or all.
      attribute-set: core
      do:
        request: *core-key
        reply: *core-key
      dump:
        reply: *core-key
    -
      name: core-del
      doc: Make a core interface an ordinary one again.
      attribute-set: core
      flags: [uns-admin-perm]
      do:
        request: *core-key
    -
      name: core-new-ntf
      doc: A core interface was added.
      notify: core-get
      mcgrp: events
    -
      name: core-del-ntf
      doc: A core interface was removed.
      attribute-set: core
      event:
        attributes: [ifindex, del-reason]
      mcgrp: events
    -
      name: tunnel-new
      doc: Create a tunnel. It needs id and peer.
      attribute-set: tunnel
      flags: [uns-admin-perm]
      do:
        request: &tunnel-request
          attributes: [id, transport, peer, source, hop, unlabeled, fragment]
    -
      name: tunnel-set
      doc: Replace a tunnel's settings at once. What is left out gets its default.
      attribute-set: tunnel
      flags: [uns-admin-perm]
      do:
        request: *tunnel-request
    -
      name: tunnel-get
      doc: Get one tunnel, or all, with the paths that the routing table gives now.
      attribute-set: tunnel
      do:
        request: &id-key
          attributes: [id]
        reply: &tunnel-reply
          attributes: [id, transport, peer, source, hop, unlabeled, fragment,
                       path, path-error]
      dump:
        reply: *tunnel-reply
    -
      name: tunnel-del
      doc: Delete a tunnel that no pseudowire uses.
      attribute-set: tunnel
      flags: [uns-admin-perm]
      do:
        request: *id-key
    -
      name: tunnel-change-ntf
      doc: A tunnel was created or set. Route changes are not reported.
      notify: tunnel-get
      mcgrp: events
    -
      name: tunnel-del-ntf
      doc: A tunnel was deleted.
      attribute-set: tunnel
      event:
        attributes: [id]
      mcgrp: events
    -
      name: pw-new
      doc: Create a pseudowire. It needs id, ifindex and tunnel-id.
      attribute-set: pw
      flags: [uns-admin-perm]
      do:
        request: &pw-request
          attributes: [id, ifindex, tunnel-id, local-label, remote-label,
                       enabled, payload, control-word, sequencing, tx-sequence,
                       flow-label-tx, flow-label-rx, vlan-id, ttl,
                       traffic-class]
    -
      name: pw-set
      doc: |
        Replace a pseudowire's settings at once. What is left out gets its
        default. The counters go on.
      attribute-set: pw
      flags: [uns-admin-perm]
      do:
        request: *pw-request
    -
      name: pw-get
      doc: Get one pseudowire, or all.
      attribute-set: pw
      do:
        request: *id-key
        reply: &pw-reply
          attributes: [id, ifindex, tunnel-id, local-label, remote-label,
                       enabled, payload, control-word, sequencing, tx-sequence,
                       flow-label-tx, flow-label-rx, vlan-id, ttl,
                       traffic-class, rx-packets, rx-bytes, tx-packets,
                       tx-bytes]
      dump:
        reply: *pw-reply
    -
      name: pw-del
      doc: Delete a pseudowire.
      attribute-set: pw
      flags: [uns-admin-perm]
      do:
        request: *id-key
    -
      name: pw-change-ntf
      doc: A pseudowire was created or set.
      notify: pw-get
      mcgrp: events
    -
      name: pw-del-ntf
      doc: A pseudowire was deleted.
      attribute-set: pw
      event:
        attributes: [id, del-reason]
      mcgrp: events
    -
      name: stats-get
      doc: Get the drop counters of one service device, or of the namespace.
      attribute-set: stats
      do:
        request:
          attributes: [ifindex]
        reply:
          attributes: [ifindex, drops]

mcast-groups:
  list:
    - name: events
