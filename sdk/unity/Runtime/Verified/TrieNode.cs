using System;

namespace Metasave
{
    /// <summary>A node of Substrate's state trie, in state version 0 or 1. A path is made of nibbles, the high one of a byte first.</summary>
    sealed class TrieNode
    {
        public const int HashSize = 32;

        /// <summary>The nibbles that all keys at and below the node share, after those that led to it.</summary>
        public readonly byte[] Partial = new byte[0];
        /// <summary>Of the key that ends here. Null where none does.</summary>
        public readonly byte[] Value;
        /// <summary><see cref="Value"/> is only the value's hash, and a proof holds the value as an item of its own.</summary>
        public readonly bool IsValueHashed;
        /// <summary>By the next nibble: a node's hash, the node itself where that is shorter, or null.</summary>
        public readonly byte[][] Children = new byte[16][];

        /// <summary>Throws a <see cref="FormatException"/> for anything but one whole node.</summary>
        public TrieNode(byte[] encoded)
        {
            var reader = new ScaleReader(encoded);
            var first = reader.Byte();
            var isEmptyTrie = first == 0 && reader.IsAtEnd;
            if (isEmptyTrie) return;

            // The first bits tell the kind: 11 a branch, 10 one with no value, 01 a leaf, and with a hashed value 001 a leaf, 0001 a branch.
            Require(first >= 0x10);
            var room = first >= 0x40 ? 0x3f : first >= 0x20 ? 0x1f : 0x0f;
            var kind = first & ~room;
            var isBranch = kind != 0x40 && kind != 0x20;
            IsValueHashed = kind < 0x40;
            Partial = ReadPartial(reader, first & room, room);

            var bitmap = isBranch ? reader.Integer(2) : 0;
            Require(!isBranch || bitmap != 0);
            Value = IsValueHashed ? reader.Take(HashSize) : kind == 0x80 ? null : reader.Sized();
            for (var nibble = 0; nibble < Children.Length; nibble++)
            {
                if ((bitmap >> nibble & 1) == 0) continue;
                Children[nibble] = reader.Sized();
                Require(Children[nibble].Length > 0 && Children[nibble].Length <= HashSize);
            }
            Require(reader.IsAtEnd);
        }

        public static byte[] NibblesOf(byte[] bytes)
        {
            var nibbles = new byte[2 * bytes.Length];
            for (var i = 0; i < nibbles.Length; i++) nibbles[i] = (byte)(i % 2 == 0 ? bytes[i / 2] >> 4 : bytes[i / 2] & 15);
            return nibbles;
        }

        static byte[] ReadPartial(ScaleReader reader, long count, int room)
        {
            for (var more = count == room ? 255 : 0; more == 255; count += more) more = reader.Byte();
            var nibbles = NibblesOf(reader.Take((count + 1) / 2));
            if (count % 2 == 0) return nibbles;
            Require(nibbles[0] == 0);
            return Bytes.Slice(nibbles, 1, nibbles.Length - 1);
        }

        static void Require(bool condition)
        {
            if (!condition) throw new FormatException("The bytes are no trie node.");
        }
    }
}
