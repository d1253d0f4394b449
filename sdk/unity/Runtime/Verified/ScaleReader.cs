using System;

namespace Metasave
{
    /// <summary>Reads SCALE from its start. Throws a <see cref="FormatException"/> where the bytes end too soon.</summary>
    sealed class ScaleReader
    {
        readonly byte[] bytes;
        int offset;

        public ScaleReader(byte[] bytes) { this.bytes = bytes; }

        public bool IsAtEnd => offset == bytes.Length;

        public int Byte() => bytes[Skip(1)];

        public byte[] Take(long size) => Bytes.Slice(bytes, Skip(size), (int)size);

        /// <summary>Bytes after their compact length.</summary>
        public byte[] Sized() => Take(Compact());

        /// <summary>Of up to six bytes, which no length or height outgrows.</summary>
        public long Compact()
        {
            var first = Byte();
            var mode = first & 3;
            if (mode < 3) return (first + 256 * Integer((1 << mode) - 1)) / 4;
            if (first >> 2 > 2) throw new FormatException("The number is too large.");
            return Integer(4 + (first >> 2));
        }

        public long Integer(int size)
        {
            var number = 0L;
            for (var i = 0; i < size; i++) number += (long)Byte() << 8 * i;
            return number;
        }

        /// <summary>Gives the offset before.</summary>
        int Skip(long size)
        {
            if (size > bytes.Length - offset) throw new FormatException("The bytes end too soon.");
            offset += (int)size;
            return offset - (int)size;
        }
    }
}
