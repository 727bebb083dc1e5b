graph [
  multigraph 1
  network_name "motor_interlock"
  network_source "supply"
  network_sink "coil"
  network_p0 0.0002
  network_p1 2.E-05
  node [
    id 0
    label "supply"
  ]
  node [
    id 1
    label "stop_button_n1"
  ]
  node [
    id 2
    label "a"
  ]
  node [
    id 3
    label "start_button_n1"
  ]
  node [
    id 4
    label "b"
  ]
  node [
    id 5
    label "hold_n1"
  ]
  node [
    id 6
    label "guard_switch_n1"
  ]
  node [
    id 7
    label "c"
  ]
  node [
    id 8
    label "coil"
  ]
  edge [
    source 0
    target 1
    key 0
    contact "stop_button_nr1"
    relay "stop"
    type "NC"
    energised 0.05
  ]
  edge [
    source 0
    target 1
    key 1
    contact "stop_button_nr2"
    relay "stop"
    type "NC"
    energised 0.05
  ]
  edge [
    source 1
    target 2
    key 2
    contact "stop_button_nr3"
    relay "stop"
    type "NC"
    energised 0.05
  ]
  edge [
    source 1
    target 2
    key 3
    contact "stop_button_nr4"
    relay "stop"
    type "NC"
    energised 0.05
  ]
  edge [
    source 2
    target 3
    key 4
    contact "start_button_nr1"
    relay "start"
    type "NO"
    energised 0.05
  ]
  edge [
    source 2
    target 3
    key 5
    contact "start_button_nr2"
    relay "start"
    type "NO"
    energised 0.05
  ]
  edge [
    source 2
    target 5
    key 8
    contact "hold_nr1"
    relay "running"
    type "NO"
    energised 0.7
  ]
  edge [
    source 2
    target 5
    key 9
    contact "hold_nr2"
    relay "running"
    type "NO"
    energised 0.7
  ]
  edge [
    source 3
    target 4
    key 6
    contact "start_button_nr3"
    relay "start"
    type "NO"
    energised 0.05
  ]
  edge [
    source 3
    target 4
    key 7
    contact "start_button_nr4"
    relay "start"
    type "NO"
    energised 0.05
  ]
  edge [
    source 4
    target 5
    key 10
    contact "hold_nr3"
    relay "running"
    type "NO"
    energised 0.7
  ]
  edge [
    source 4
    target 5
    key 11
    contact "hold_nr4"
    relay "running"
    type "NO"
    energised 0.7
  ]
  edge [
    source 4
    target 6
    key 12
    contact "guard_switch_nr1"
    relay "guard"
    type "NO"
    p0 0.001
    p1 0.0004
    energised 0.9
  ]
  edge [
    source 4
    target 6
    key 13
    contact "guard_switch_nr2"
    relay "guard"
    type "NO"
    p0 0.001
    p1 0.0004
    energised 0.9
  ]
  edge [
    source 4
    target 6
    key 14
    contact "guard_switch_nr3"
    relay "guard"
    type "NO"
    p0 0.001
    p1 0.0004
    energised 0.9
  ]
  edge [
    source 6
    target 7
    key 15
    contact "guard_switch_nr4"
    relay "guard"
    type "NO"
    p0 0.001
    p1 0.0004
    energised 0.9
  ]
  edge [
    source 6
    target 7
    key 16
    contact "guard_switch_nr5"
    relay "guard"
    type "NO"
    p0 0.001
    p1 0.0004
    energised 0.9
  ]
  edge [
    source 6
    target 7
    key 17
    contact "guard_switch_nr6"
    relay "guard"
    type "NO"
    p0 0.001
    p1 0.0004
    energised 0.9
  ]
  edge [
    source 7
    target 8
    key 18
    contact "thermal_nr1"
    relay "overload"
    type "NC"
    energised 0.01
  ]
  edge [
    source 7
    target 8
    key 19
    contact "thermal_nr2"
    relay "overload"
    type "NC"
    energised 0.01
  ]
]
