AllCops:
  TargetRubyVersion: 3.0
  NewCops: enable
  SuggestExtensions: false

# The kernel stands where Ruby's own top level would: it takes every exception, and writes to the real stderr.
Lint/InheritException:
  Enabled: false
Lint/RescueException:
  Enabled: false
Style/GlobalStdStream:
  Enabled: false
Style/GlobalVars:
  AllowedVariables: [$mdrun_program_name]

Metrics/AbcSize:
  Max: 30
Metrics/ClassLength:
  Max: 120
Metrics/CyclomaticComplexity:
  Max: 10
Metrics/MethodLength:
  Max: 15
Metrics/PerceivedComplexity:
  Max: 10
