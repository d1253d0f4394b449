using System;

namespace Metasave
{
    /// <summary>Unkeyed BLAKE2b (RFC 7693), which .NET lacks. For addresses only.</summary>
    static class Blake2b
    {
        static readonly ulong[] Iv =
        {
            0x6a09e667f3bcc908, 0xbb67ae8584caa73b, 0x3c6ef372fe94f82b, 0xa54ff53a5f1d36f1,
            0x510e527fade682d1, 0x9b05688c2b3e6c1f, 0x1f83d9abfb41bd6b, 0x5be0cd19137e2179,
        };

        // The order of the message's words in each round, a hex digit a word.
        const string Sigma = "0123456789abcdefea489fd61c02b753b8c052fdae3671947931dcbe265a40f8905724afe1bc683d"
            + "2c6a0b834d75fe19c51fed4a0763928bdb7ec13950f4862a6fe9b308c2d714a5a2847615fb9e3cd0";

        // The four words of the state that each step of a round mixes.
        static readonly string[] Lanes = { "048c", "159d", "26ae", "37bf", "05af", "16bc", "278d", "349e" };

        public static byte[] Hash(byte[] message, int size)
        {
            var state = (ulong[])Iv.Clone();
            state[0] ^= (ulong)(0x01010000 | size);
            for (var offset = 0; offset == 0 || offset < message.Length; offset += 128)
            {
                var end = Math.Min(offset + 128, message.Length);
                var words = new ulong[16];
                for (var i = offset; i < end; i++) words[(i - offset) / 8] |= (ulong)message[i] << (i % 8 * 8);
                var v = new ulong[16];
                state.CopyTo(v, 0);
                Iv.CopyTo(v, 8);
                v[12] ^= (ulong)end;
                if (end == message.Length) v[14] = ~v[14];
                for (var half = 0; half < 12 * 16; half++)
                {
                    var lane = Lanes[half / 2 % 8];
                    int a = Uri.FromHex(lane[0]), b = Uri.FromHex(lane[1]), c = Uri.FromHex(lane[2]), d = Uri.FromHex(lane[3]);
                    v[a] = unchecked(v[a] + v[b] + words[Uri.FromHex(Sigma[half % 160])]);
                    v[d] = Rotate(v[d] ^ v[a], half % 2 == 0 ? 32 : 16);
                    v[c] = unchecked(v[c] + v[d]);
                    v[b] = Rotate(v[b] ^ v[c], half % 2 == 0 ? 24 : 63);
                }
                for (var i = 0; i < 8; i++) state[i] ^= v[i] ^ v[i + 8];
            }
            var hash = new byte[size];
            for (var i = 0; i < size; i++) hash[i] = unchecked((byte)(state[i / 8] >> (i % 8 * 8)));
            return hash;
        }

        static ulong Rotate(ulong word, int bits) => word >> bits | word << (64 - bits);
    }
}
