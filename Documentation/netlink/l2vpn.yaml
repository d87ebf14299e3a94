# SPDX-License-Identifier: ((GPL-2.0 WITH Linux-syscall-note) OR BSD-3-Clause)

name: l2vpn
# The legacy schema is the only one that can say uns-admin-perm.
protocol: genetlink-legacy

doc: |
  Pseudowires and splices, the tunnels that carry them, and the core interfaces
  on which they arrive; and the settings and MAC tables of LANs. Service devices,
  of kind pw, vpls or ipls, and their attachment circuits are rtnetlink links.
  Every object belongs to the network namespace of the request.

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
    type: const
    name: max-ce-addresses
    value: 32
  -
    type: const
    name: max-ageing-time
    value: 1000000
  -
    type: const
    name: max-rate
    value: 100000000
  -
    type: const
    name: cookie-len
    value: 16
  -
    type: const
    name: max-lease
    value: 32767
  -
    type: const
    name: max-channel-data
    value: 16384
  -
    type: const
    name: channel-rate
    value: 1000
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
      - name: local
        doc: |
          no packets, but frames from one pw device to another, whose local
          label is the remote one
      - name: device
        doc: |
          bare frames through an Ethernet device that does the encapsulation,
          such as an L2TPv3 session's. Such a tunnel serves one pseudowire, or
          one segment of a splice, which has no labels.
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
      - name: expired
        doc: it was leased, and the lease ran out
  -
    type: enum
    name: evidence
    doc: What showed a customer edge to an ipls device.
    entries:
      - name: none
        doc: never reported
      - name: arp-request
        doc: the sender fields of an ARP request
      - name: arp-reply
        doc: the sender fields of any other ARP packet
      - name: nd
        doc: the source of neighbour or router discovery, or an advertised target
      - name: ip
        doc: the source of a broadcast or link-local multicast IP packet
      - name: spoofed
        doc: a frame that was dropped, because its source is not admitted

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
      - name: ifindex
        type: u32
        doc: |
          The device of that transport, whose frames it takes. Without one nothing
          passes. The device may go at any time, and is set down when the tunnel
          lets go of it.
        checks: {min: 1}
      - name: link
        type: u32
        doc: |
          For MPLS: the peer is a neighbor on this interface, whatever other links
          have the same addresses. It cannot change.
        checks: {min: 1}
      - name: access
        type: flag
        doc: |
          That link is no core interface, but a customer's. It accepts the local
          labels of such tunnels on it, at the top of the stack, and no others. Their
          traffic class is cleared. It cannot change.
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
        doc: |
          The label on which it receives. Unique in the namespace. On an ipls
          device it has none, as the device's serves all its pseudowires.
        checks: {min: 16, max: 1048575}
      - name: remote-label
        type: u32
        doc: The label with which it sends.
        checks: {min: 16, max: 1048575}
      - name: enabled
        type: flag
        doc: |
          Forward, and give the service device carrier. Needs its labels. Only
          one of a pw device's pseudowires can be enabled.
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
      - name: spoke
        type: flag
        doc: On a vpls device, exempt from split horizon.
      - name: channel
        type: flag
        doc: |
          Pass the associated channel to and from userspace, whether it is
          enabled or not. Needs control-word and both labels.
      - name: leased
        type: flag
        doc: Delete it when the namespace's lease runs out.
      - name: cookie
        type: binary
        doc: Kept for its creator, to know it again by.
        checks: {exact-len: 16}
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
        doc: In replies only. Frames handed to the core, each segment as one.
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
        doc: A packet of the associated channel that nobody takes, or too many.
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
        doc: Neither IP nor ARP, or the wrong version, where only those are carried.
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
      - name: filtered
        type: u64
        doc: Its destination is where it came from, or beyond split horizon.
      - name: bad-source
        type: u64
        doc: Its source is a group address, or zero.
      - name: flood-rate
        type: u64
        doc: It was to be flooded, above the flood-rate.
      - name: unknown-unicast
        type: u64
        doc: IPLS had no entry for its destination, and got none in a second.
      - name: spoofed
        type: u64
        doc: Its source is not admitted on its IPLS circuit.
      - name: discovery-rate
        type: u64
        doc: |
          It was not reported, above the discovery-rate. The frame itself goes
          on.
      - name: ttl-expired
        type: u64
        doc: Its label's TTL ran out at a splice. Counted for the namespace.
      - name: nesting
        type: u64
        doc: |
          It came back into its own service, or into a third one, through a
          core interface or a circuit that lies on a service's device.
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
  -
    name: lan
    doc: The settings of a vpls or ipls device.
    attributes:
      - name: ifindex
        type: u32
        doc: The device.
        checks: {min: 1}
      - name: flood-rate
        type: u32
        doc: The most frames to flood in a second. By default any number.
        checks: {min: 1, max: 100000000}
      - name: ageing-time
        type: u32
        doc: VPLS. The seconds that an idle entry lasts. The default is 300.
        checks: {min: 1, max: 1000000}
      - name: mac-limit
        type: u32
        doc: VPLS. The most entries to learn. The default is 8192.
      - name: discovery-rate
        type: u32
        doc: |
          IPLS. The most ce-seen-ntf in a second for the known sources on a
          circuit, and as many for the others. The default is 200.
        checks: {min: 1, max: 100000000}
      - name: local-label
        type: u32
        doc: IPLS. The multicast label, on which all peers send.
        checks: {min: 16, max: 1048575}
      - name: control-word
        type: flag
        doc: IPLS. Expect a control word under that label.
      - name: source-mac
        type: binary
        doc: |
          IPLS. The source of the frames that the device builds. By default the
          circuit's own address.
        checks: {exact-len: 6}
      - name: no-ipv4
        type: flag
        doc: IPLS. Drop IPv4 and ARP.
      - name: no-ipv6
        type: flag
        doc: IPLS. Drop IPv6.
      - name: verify-source
        type: flag
        doc: IPLS. A source must have an entry on its circuit.
      - name: proxy-arp
        type: flag
        doc: |
          IPLS. Keep ARP requests, but not announcements, off the pseudowires.
      - name: learned
        type: u32
        doc: In replies for VPLS only. How many entries are learned.
      - name: pad
        type: pad
      - name: rx-packets
        type: u64
        doc: |
          In replies for IPLS only. Accepted under any of the device's labels.
      - name: rx-bytes
        type: u64
        doc: In replies for IPLS only. Their size, without encapsulation.
  -
    name: mac
    doc: An entry in the MAC table of a vpls or ipls device.
    attributes:
      - name: ifindex
        type: u32
        doc: The device.
        checks: {min: 1}
      - name: mac
        type: binary
        doc: The address.
        checks: {exact-len: 6}
      - name: port
        type: u32
        doc: The circuit that it is on, or the device itself for the host.
        checks: {min: 1}
      - name: pw-id
        type: u32
        doc: Or else the pseudowire that it is behind.
        checks: {min: 1}
      - name: static
        type: flag
        doc: |
          In a reply, it was set and not learned. In mac-del, delete such
          entries too.
      - name: label
        type: u32
        doc: |
          IPLS. The unicast label, to send with on a pseudowire, or to receive
          on for a port.
        checks: {min: 16, max: 1048575}
      - name: control-word
        type: flag
        doc: IPLS. There is a control word under that label.
      - name: binding
        type: flag
        doc: |
          IPLS. Verify sources on this port, and the addresses that this one
          claims.
      - name: address
        type: binary
        doc: |
          IPLS, on a port. What a binding may claim beside link-local addresses,
          or without any, all. Otherwise they are only kept. At most
          max-ce-addresses.
        multi-attr: true
        checks: {min-len: 4, max-len: 16}
      - name: others
        type: flag
        doc: In mac-del, those that are not on the port or pseudowire.
      - name: age
        type: u32
        doc: In replies only. The seconds since a learned one was seen.
      - name: list
        type: binary
        doc: In mac-lost-ntf only. Addresses of 6 bytes each.
  -
    name: ce
    doc: A customer edge on a circuit of an ipls device.
    attributes:
      - name: ifindex
        type: u32
        doc: The device.
        checks: {min: 1}
      - name: port
        type: u32
        doc: The circuit, or the device itself for the host.
        checks: {min: 1}
      - name: mac
        type: binary
        doc: Its Ethernet address. Without one, ce-send asks everybody.
        checks: {exact-len: 6}
      - name: address
        type: binary
        doc: Its IP address, 4 or 16 bytes, if it has one yet.
        checks: {min-len: 4, max-len: 16}
      - name: sender-mac
        type: binary
        doc: In ce-send, whom to speak as. By default the device's source.
        checks: {exact-len: 6}
      - name: sender-address
        type: binary
        doc: In ce-send, likewise. By default 0.0.0.0, or a link-local address.
        checks: {min-len: 4, max-len: 16}
      - name: answer
        type: flag
        doc: In ce-send, answer for the sender and do not ask.
      - name: evidence
        type: u32
        doc: In ce-seen-ntf only.
        enum: evidence
      - name: target
        type: binary
        doc: In ce-seen-ntf only. What an ARP request asks about.
        checks: {exact-len: 4}
  -
    name: splice
    doc: |
      One direction of a switching point (RFC 6073). It swaps a pseudowire label,
      and its drops are counted for the namespace.
    attributes:
      - name: id
        type: u32
        doc: Chosen by the creator.
        checks: {min: 1}
      - name: local-label
        type: u32
        doc: The label on which it receives. Unique in the namespace.
        checks: {min: 16, max: 1048575}
      - name: in-tunnel-id
        type: u32
        doc: The tunnel by which packets must come.
        checks: {min: 1}
      - name: remote-label
        type: u32
        doc: The label with which it sends.
        checks: {min: 16, max: 1048575}
      - name: out-tunnel-id
        type: u32
        doc: The tunnel by which they go on. Without one, it drops.
        checks: {min: 1}
      - name: ttl
        type: u8
        doc: Of the transport labels or outer IP header. The default is 255.
        checks: {min: 1}
      - name: traffic-class
        type: u8
        doc: Likewise. The pseudowire label keeps its own.
        checks: {max: 7}
      - name: leased
        type: flag
        doc: Delete it when the namespace's lease runs out.
      - name: cookie
        type: binary
        doc: Kept for its creator, to know it again by.
        checks: {exact-len: 16}
      - name: pad
        type: pad
      - name: packets
        type: u64
        doc: In replies only. Those that were passed on.
      - name: bytes
        type: u64
        doc: In replies only. Their size, below the pseudowire label.
      - name: control-word
        type: flag
        doc: |
          If one tunnel has the transport device, and so no label, the packets of
          the other have a control word.
  -
    name: lease
    attributes:
      - name: seconds
        type: u32
        doc: From now until it runs out.
        checks: {max: 32767}
  -
    name: channel
    attributes:
      - name: pw-id
        type: u32
        checks: {min: 1}
      - name: data
        type: binary
        doc: The associated channel header, and what follows it.
        checks: {min-len: 4, max-len: 16384}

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
          attributes: [id, transport, peer, source, hop, unlabeled, fragment,
                       ifindex, link, access]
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
                       ifindex, link, access, path, path-error]
      dump:
        reply: *tunnel-reply
    -
      name: tunnel-del
      doc: Delete a tunnel that no pseudowire or splice uses.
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
                       traffic-class, spoke, channel, leased, cookie]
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
                       traffic-class, spoke, channel, leased, cookie,
                       rx-packets, rx-bytes, tx-packets, tx-bytes]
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
    -
      name: lan-set
      doc: Replace a LAN's settings at once. What is left out gets its default.
      attribute-set: lan
      flags: [uns-admin-perm]
      do:
        request:
          attributes: [ifindex, flood-rate, ageing-time, mac-limit,
                       discovery-rate, local-label, control-word, source-mac,
                       no-ipv4, no-ipv6, verify-source, proxy-arp]
    -
      name: lan-get
      doc: Get the settings and the counters of a LAN.
      attribute-set: lan
      do:
        request:
          attributes: [ifindex]
        reply:
          attributes: [ifindex, flood-rate, ageing-time, mac-limit,
                       discovery-rate, local-label, control-word, source-mac,
                       no-ipv4, no-ipv6, verify-source, proxy-arp, learned,
                       rx-packets, rx-bytes]
    -
      name: lan-change-ntf
      doc: A LAN's settings were set.
      notify: lan-get
      mcgrp: events
    -
      name: mac-set
      doc: |
        Create or replace a static entry. It goes with its port or pseudowire.
      attribute-set: mac
      flags: [uns-admin-perm]
      do:
        request:
          attributes: [ifindex, mac, port, pw-id, label, control-word, binding,
                       address]
    -
      name: mac-get
      doc: |
        List the entries of one device. If they change meanwhile, some may be
        missed or repeated.
      attribute-set: mac
      dump:
        request:
          attributes: [ifindex]
        reply:
          attributes: [ifindex, mac, port, pw-id, static, label, control-word,
                       binding, address, age]
    -
      name: mac-del
      doc: |
        Delete the learned entries that match all that is given. With a mac, it
        is an error if there is none.
      attribute-set: mac
      flags: [uns-admin-perm]
      do:
        request:
          attributes: [ifindex, mac, port, pw-id, static, others]
    -
      name: mac-lost-ntf
      doc: Learned entries were flushed, because their circuit or spoke failed.
      attribute-set: mac
      event:
        attributes: [ifindex, list]
      mcgrp: stations
    -
      name: ce-send
      doc: Send ARP or neighbour discovery on one circuit.
      attribute-set: ce
      flags: [uns-admin-perm]
      do:
        request:
          attributes: [ifindex, port, mac, address, sender-mac, sender-address,
                       answer]
    -
      name: ce-seen-ntf
      doc: An ipls device saw a customer edge.
      attribute-set: ce
      event:
        attributes: [ifindex, port, mac, address, evidence, target]
      mcgrp: stations
    -
      name: splice-new
      doc: Create a splice. It needs id, local-label and in-tunnel-id.
      attribute-set: splice
      flags: [uns-admin-perm]
      do:
        request: &splice-request
          attributes: [id, local-label, in-tunnel-id, remote-label,
                       out-tunnel-id, ttl, traffic-class, leased, cookie,
                       control-word]
    -
      name: splice-set
      doc: Replace a splice's settings at once. The counters go on.
      attribute-set: splice
      flags: [uns-admin-perm]
      do:
        request: *splice-request
    -
      name: splice-get
      doc: Get one splice, or all.
      attribute-set: splice
      do:
        request: *id-key
        reply: &splice-reply
          attributes: [id, local-label, in-tunnel-id, remote-label,
                       out-tunnel-id, ttl, traffic-class, leased, cookie,
                       control-word, packets, bytes]
      dump:
        reply: *splice-reply
    -
      name: splice-del
      doc: Delete a splice.
      attribute-set: splice
      flags: [uns-admin-perm]
      do:
        request: *id-key
    -
      name: splice-change-ntf
      doc: A splice was created or set.
      notify: splice-get
      mcgrp: events
    -
      name: splice-del-ntf
      doc: A splice was deleted.
      attribute-set: splice
      event:
        attributes: [id]
      mcgrp: events
    -
      name: lease-set
      doc: |
        Start or renew the namespace's lease. Until the first, nothing expires.
      attribute-set: lease
      flags: [uns-admin-perm]
      do:
        request:
          attributes: [seconds]
    -
      name: channel-send
      doc: Send a packet on a pseudowire's associated channel.
      attribute-set: channel
      flags: [uns-admin-perm]
      do:
        request:
          attributes: [pw-id, data]
    -
      name: channel-ntf
      doc: |
        A packet came on an associated channel. Each pseudowire passes on at most
        channel-rate of them in a second.
      attribute-set: channel
      event:
        attributes: [pw-id, data]
      mcgrp: channels

mcast-groups:
  list:
    - name: events
    - name: stations
    - name: channels
