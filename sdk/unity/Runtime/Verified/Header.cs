using System;

namespace Metasave
{
    /// <summary>The header of a trusted block.</summary>
    sealed class Header
    {
        static readonly Func<byte[], byte[]>[] Hashers = { bytes => Blake2b.Hash(bytes, TrieNode.HashSize), Keccak.Hash };

        public readonly int Height;
        public readonly byte[] StateRoot;
        /// <summary>A chain hashes its trie as it does its headers.</summary>
        public readonly Func<byte[], byte[]> Hasher;

        /// <summary>Throws a <see cref="FormatException"/> unless the bytes have this hash.</summary>
        public Header(byte[] encoded, Bytes trustedHash)
        {
            Hasher = Array.Find(Hashers, hasher => trustedHash == hasher(encoded));
            if (Hasher == null) throw new FormatException("Its header is not that block's.");
            var reader = new ScaleReader(encoded);
            reader.Take(TrieNode.HashSize);
            var height = reader.Compact();
            if (height > int.MaxValue) throw new FormatException("Its header has no height.");
            Height = (int)height;
            StateRoot = reader.Take(TrieNode.HashSize);
        }
    }
}
