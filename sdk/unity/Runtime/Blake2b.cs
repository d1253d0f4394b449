using System;

namespace Metasave
{
    /// <summary>Unkeyed BLAKE2b (RFC 7693), which .NET lacks.</summary>
    static class Blake2b
    {
        const int BlockSize = 128;

        static readonly ulong[] Iv =
        {
            0x6a09e667f3bcc908, 0xbb67ae8584caa73b, 0x3c6ef372fe94f82b, 0xa54ff53a5f1d36f1,
            0x510e527fade682d1, 0x9b05688c2b3e6c1f, 0x1f83d9abfb41bd6b, 0x5be0cd19137e2179,
        };

        // The order of the message's words in each round, a hex digit a word.
        static readonly int[] Sigma = Array.ConvertAll(("0123456789abcdefea489fd61c02b753b8c052fdae3671947931dcbe265a40f8905724afe1bc683d"
            + "2c6a0b834d75fe19c51fed4a0763928bdb7ec13950f4862a6fe9b308c2d714a5a2847615fb9e3cd0").ToCharArray(), Uri.FromHex);

        public static byte[] Hash(byte[] message, int size)
        {
            var state = (ulong[])Iv.Clone();
            state[0] ^= (ulong)(0x01010000 | size);
            var words = new ulong[BlockSize / 8];
            for (var offset = 0; offset == 0 || offset < message.Length; offset += BlockSize)
            {
                var count = Math.Min(BlockSize, message.Length - offset);
                Words.Load(message, offset, count, words);
                Compress(state, words, offset + count, offset + count == message.Length);
            }
            return Words.ToBytes(state, size);
        }

        // In locals, since a proof can hold megabytes and is hashed on the main thread.
        static void Compress(ulong[] state, ulong[] words, int sizeSoFar, bool isLast)
        {
            ulong a0 = state[0], a1 = state[1], a2 = state[2], a3 = state[3], b0 = state[4], b1 = state[5], b2 = state[6], b3 = state[7];
            ulong c0 = Iv[0], c1 = Iv[1], c2 = Iv[2], c3 = Iv[3];
            ulong d0 = Iv[4] ^ (ulong)sizeSoFar, d1 = Iv[5], d2 = isLast ? ~Iv[6] : Iv[6], d3 = Iv[7];
            var order = Sigma;
            unchecked
            {
                for (var round = 0; round < 12; round++)
                {
                    var at = round % 10 * 16;
                    a0 += b0 + words[order[at++]]; d0 = Rotate(d0 ^ a0, 32); c0 += d0; b0 = Rotate(b0 ^ c0, 24);
                    a0 += b0 + words[order[at++]]; d0 = Rotate(d0 ^ a0, 16); c0 += d0; b0 = Rotate(b0 ^ c0, 63);
                    a1 += b1 + words[order[at++]]; d1 = Rotate(d1 ^ a1, 32); c1 += d1; b1 = Rotate(b1 ^ c1, 24);
                    a1 += b1 + words[order[at++]]; d1 = Rotate(d1 ^ a1, 16); c1 += d1; b1 = Rotate(b1 ^ c1, 63);
                    a2 += b2 + words[order[at++]]; d2 = Rotate(d2 ^ a2, 32); c2 += d2; b2 = Rotate(b2 ^ c2, 24);
                    a2 += b2 + words[order[at++]]; d2 = Rotate(d2 ^ a2, 16); c2 += d2; b2 = Rotate(b2 ^ c2, 63);
                    a3 += b3 + words[order[at++]]; d3 = Rotate(d3 ^ a3, 32); c3 += d3; b3 = Rotate(b3 ^ c3, 24);
                    a3 += b3 + words[order[at++]]; d3 = Rotate(d3 ^ a3, 16); c3 += d3; b3 = Rotate(b3 ^ c3, 63);

                    a0 += b1 + words[order[at++]]; d3 = Rotate(d3 ^ a0, 32); c2 += d3; b1 = Rotate(b1 ^ c2, 24);
                    a0 += b1 + words[order[at++]]; d3 = Rotate(d3 ^ a0, 16); c2 += d3; b1 = Rotate(b1 ^ c2, 63);
                    a1 += b2 + words[order[at++]]; d0 = Rotate(d0 ^ a1, 32); c3 += d0; b2 = Rotate(b2 ^ c3, 24);
                    a1 += b2 + words[order[at++]]; d0 = Rotate(d0 ^ a1, 16); c3 += d0; b2 = Rotate(b2 ^ c3, 63);
                    a2 += b3 + words[order[at++]]; d1 = Rotate(d1 ^ a2, 32); c0 += d1; b3 = Rotate(b3 ^ c0, 24);
                    a2 += b3 + words[order[at++]]; d1 = Rotate(d1 ^ a2, 16); c0 += d1; b3 = Rotate(b3 ^ c0, 63);
                    a3 += b0 + words[order[at++]]; d2 = Rotate(d2 ^ a3, 32); c1 += d2; b0 = Rotate(b0 ^ c1, 24);
                    a3 += b0 + words[order[at++]]; d2 = Rotate(d2 ^ a3, 16); c1 += d2; b0 = Rotate(b0 ^ c1, 63);
                }
            }
            state[0] ^= a0 ^ c0; state[1] ^= a1 ^ c1; state[2] ^= a2 ^ c2; state[3] ^= a3 ^ c3;
            state[4] ^= b0 ^ d0; state[5] ^= b1 ^ d1; state[6] ^= b2 ^ d2; state[7] ^= b3 ^ d3;
        }

        static ulong Rotate(ulong word, int bits) => word >> bits | word << (64 - bits);
    }
}
