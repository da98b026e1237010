class RuleMetrics: __slots__=()
class RingMetrics: __slots__=()
class RoundMetrics: __slots__=()
