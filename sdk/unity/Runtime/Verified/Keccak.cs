using System;
using System.Runtime.CompilerServices;
using static Metasave.Words;

namespace Metasave
{
    /// <summary>Keccak-256, as Ethereum has it: SHA3-256 but for the padding.</summary>
    static class Keccak
    {
        const int Rate = 136;
        static readonly ulong[] RoundConstants = MakeRoundConstants();

        public static byte[] Hash(byte[] message)
        {
            ulong[] state = new ulong[25], spare = new ulong[25], words = new ulong[Rate / 8];
            for (var offset = 0; offset <= message.Length; offset += Rate)
            {
                var count = Math.Min(Rate, message.Length - offset);
                Load(message, offset, count, words);
                if (count < Rate)
                {
                    words[count / 8] |= 1UL << count % 8 * 8;
                    words[words.Length - 1] |= 1UL << 63;
                }
                for (var i = 0; i < words.Length; i++) state[i] ^= words[i];
                for (var round = 0; round < RoundConstants.Length; round += 2)
                {
                    Round(state, spare, RoundConstants[round]);
                    Round(spare, state, RoundConstants[round + 1]);
                }
            }
            return ToBytes(state, 32);
        }

        // Written out, since a proof can hold megabytes and is hashed on the main thread.
        static void Round(ulong[] from, ulong[] to, ulong constant)
        {
            var c0 = from[0] ^ from[5] ^ from[10] ^ from[15] ^ from[20];
            var c1 = from[1] ^ from[6] ^ from[11] ^ from[16] ^ from[21];
            var c2 = from[2] ^ from[7] ^ from[12] ^ from[17] ^ from[22];
            var c3 = from[3] ^ from[8] ^ from[13] ^ from[18] ^ from[23];
            var c4 = from[4] ^ from[9] ^ from[14] ^ from[19] ^ from[24];
            ulong d0 = c4 ^ RotateLeft(c1, 1), d1 = c0 ^ RotateLeft(c2, 1), d2 = c1 ^ RotateLeft(c3, 1);
            ulong d3 = c2 ^ RotateLeft(c4, 1), d4 = c3 ^ RotateLeft(c0, 1);
            MixRow(to, 0, from[0] ^ d0, RotateLeft(from[6] ^ d1, 44),
                RotateLeft(from[12] ^ d2, 43), RotateLeft(from[18] ^ d3, 21), RotateLeft(from[24] ^ d4, 14));
            MixRow(to, 5, RotateLeft(from[3] ^ d3, 28), RotateLeft(from[9] ^ d4, 20),
                RotateLeft(from[10] ^ d0, 3), RotateLeft(from[16] ^ d1, 45), RotateLeft(from[22] ^ d2, 61));
            MixRow(to, 10, RotateLeft(from[1] ^ d1, 1), RotateLeft(from[7] ^ d2, 6),
                RotateLeft(from[13] ^ d3, 25), RotateLeft(from[19] ^ d4, 8), RotateLeft(from[20] ^ d0, 18));
            MixRow(to, 15, RotateLeft(from[4] ^ d4, 27), RotateLeft(from[5] ^ d0, 36),
                RotateLeft(from[11] ^ d1, 10), RotateLeft(from[17] ^ d2, 15), RotateLeft(from[23] ^ d3, 56));
            MixRow(to, 20, RotateLeft(from[2] ^ d2, 62), RotateLeft(from[8] ^ d3, 55),
                RotateLeft(from[14] ^ d4, 39), RotateLeft(from[15] ^ d0, 41), RotateLeft(from[21] ^ d1, 2));
            to[0] ^= constant;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void MixRow(ulong[] to, int at, ulong a, ulong b, ulong c, ulong d, ulong e)
        {
            to[at] = a ^ ~b & c;
            to[at + 1] = b ^ ~c & d;
            to[at + 2] = c ^ ~d & e;
            to[at + 3] = d ^ ~e & a;
            to[at + 4] = e ^ ~a & b;
        }

        /// <summary>By the shift register of FIPS 202, section 3.2.5.</summary>
        static ulong[] MakeRoundConstants()
        {
            var constants = new ulong[24];
            for (int step = 0, register = 1; step < 7 * constants.Length; step++, register = register << 1 ^ (register >> 7) * 0x171)
                if (register % 2 == 1) constants[step / 7] |= 1UL << (1 << step % 7) - 1;
            return constants;
        }
    }
}
