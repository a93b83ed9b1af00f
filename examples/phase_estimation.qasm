// Phase estimation of a Trotter step of a 20-spin Ising chain, to 8 bits.
OPENQASM 3.0;
include "stdgates.inc";

gate czz(theta) c, a, b { cx a, b; crz(theta) c, b; cx a, b; }

const int spins = 20;
const int bits = 8;
qubit[spins] chain;
qubit[bits] clock;
bit[bits] energy;

h clock;
for int k in [0:bits - 1] {
    for int step in [1:2**k] {
        for int i in [0:spins - 2] czz(0.1) clock[k], chain[i], chain[i + 1];
        crx(0.07) clock[k], chain;
    }
}
for int k in [bits - 1:-1:0] {
    for int j in [k + 1:bits - 1] cp(-pi / 2**(j - k)) clock[j], clock[k];
    h clock[k];
}
energy = measure clock;
