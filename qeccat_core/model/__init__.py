"""The protocols and the values that pass between them. Each protocol stands beside what it returns.

    Code       -> StabilizerCode            codes/stabilizer.py
    NoiseModel -> Channels                  noise.py
    Simulator  -> Problem, from a Memory    simulator.py, memory.py
    Decoder    -> CompiledDecoder, from a FaultModel    decoder.py, faults.py

A component is a frozen attrs class whose fields are made by `setting`. What it may do besides is in
abilities.py.
"""
