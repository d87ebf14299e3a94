# A core router: it has no services, and switches labels for host routes.
router-id: 192.0.2.11
core:
  interfaces: [core0, core1, core2]
