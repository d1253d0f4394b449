using System;
using static Metasave.Words;

namespace Metasave
{
    /// <summary>Substrate's hash for storage keys: xxHash64 with the seeds 0, 1 and so on, joined.</summary>
    static class Twox
    {
        const ulong Prime1 = 0x9e3779b185ebca87, Prime2 = 0xc2b2ae3d27d4eb4f, Prime3 = 0x165667b19e3779f9;
        const ulong Prime4 = 0x85ebca77c2b2ae63, Prime5 = 0x27d4eb2f165667c5;

        public static byte[] Hash128(byte[] message) => ToBytes(new[] { XxHash64(message, 0), XxHash64(message, 1) }, 16);

        public static byte[] Hash64Concat(byte[] message) => Bytes.Concat(ToBytes(new[] { XxHash64(message, 0) }, 8), message);

        static ulong XxHash64(byte[] message, ulong seed)
        {
            unchecked
            {
                var at = message.Length / 32 * 32;
                var hash = (at == 0 ? seed + Prime5 : OfStripes(message, at, seed)) + (ulong)message.Length;
                for (; at + 8 <= message.Length; at += 8) hash = RotateLeft(hash ^ Round(0, BitConverter.ToUInt64(message, at)), 27) * Prime1 + Prime4;
                for (; at + 4 <= message.Length; at += 4) hash = RotateLeft(hash ^ BitConverter.ToUInt32(message, at) * Prime1, 23) * Prime2 + Prime3;
                for (; at < message.Length; at++) hash = RotateLeft(hash ^ message[at] * Prime5, 11) * Prime1;
                hash = (hash ^ hash >> 33) * Prime2;
                hash = (hash ^ hash >> 29) * Prime3;
                return hash ^ hash >> 32;
            }
        }

        static ulong OfStripes(byte[] message, int end, ulong seed)
        {
            unchecked
            {
                var lanes = new[] { seed + Prime1 + Prime2, seed + Prime2, seed, seed - Prime1 };
                for (var at = 0; at < end; at += 8) lanes[at / 8 % 4] = Round(lanes[at / 8 % 4], BitConverter.ToUInt64(message, at));
                var hash = RotateLeft(lanes[0], 1) + RotateLeft(lanes[1], 7) + RotateLeft(lanes[2], 12) + RotateLeft(lanes[3], 18);
                foreach (var lane in lanes) hash = (hash ^ Round(0, lane)) * Prime1 + Prime4;
                return hash;
            }
        }

        static ulong Round(ulong lane, ulong word) => unchecked(RotateLeft(lane + word * Prime2, 31) * Prime1);
    }
}
