using System;

namespace Metasave
{
    /// <summary>Between bytes and the 64-bit words that hashes work on. Like every device that Unity builds for, they are little-endian.</summary>
    static class Words
    {
        /// <summary>Fills what the bytes leave of the words with zeros.</summary>
        public static void Load(byte[] bytes, int offset, int count, ulong[] words)
        {
            if (count < words.Length * 8) Array.Clear(words, 0, words.Length);
            Buffer.BlockCopy(bytes, offset, words, 0, count);
        }

        public static byte[] ToBytes(ulong[] words, int count)
        {
            var bytes = new byte[count];
            Buffer.BlockCopy(words, 0, bytes, 0, count);
            return bytes;
        }

        public static ulong RotateLeft(ulong word, int bits) => word << bits | word >> (64 - bits);
    }
}
