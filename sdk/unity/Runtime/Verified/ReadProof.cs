using System;
using System.Collections.Generic;

namespace Metasave
{
    /// <summary>The part of a state trie that a proof holds. An item counts only where a hash leads to it from the root.</summary>
    sealed class ReadProof
    {
        readonly Dictionary<Bytes, byte[]> items = new Dictionary<Bytes, byte[]>();
        readonly byte[] root;

        public ReadProof(byte[] root, IEnumerable<byte[]> items, Func<byte[], byte[]> hash)
        {
            this.root = root;
            foreach (var item in items) this.items[hash(item)] = item;
        }

        /// <summary>Null where the trie has none. Throws a <see cref="FormatException"/> where the items cannot tell.</summary>
        public byte[] ValueOf(byte[] key)
        {
            var path = TrieNode.NibblesOf(key);
            var at = 0;
            for (var reference = root; reference != null;)
            {
                var node = new TrieNode(reference.Length < TrieNode.HashSize ? reference : ItemOf(reference));
                foreach (var nibble in node.Partial) if (at == path.Length || path[at++] != nibble) return null;
                if (at == path.Length) return node.IsValueHashed ? ItemOf(node.Value) : node.Value;
                reference = node.Children[path[at++]];
            }
            return null;
        }

        byte[] ItemOf(byte[] hash)
        {
            byte[] item;
            if (!items.TryGetValue(hash, out item)) throw new FormatException("It lacks a part of the block's state.");
            return item;
        }
    }
}
