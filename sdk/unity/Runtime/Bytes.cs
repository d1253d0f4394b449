using System;
using System.Linq;
using System.Text;

namespace Metasave
{
    /// <summary>A key or a value, with the views that games use. A view that does not fit the bytes is null.</summary>
    public sealed class Bytes : IEquatable<Bytes>
    {
        static readonly UTF8Encoding Strict = new UTF8Encoding(false, true);

        public byte[] Data { get; }

        public Bytes(byte[] data)
        {
            if (data == null) throw new ArgumentNullException(nameof(data));
            Data = data;
        }

        /// <summary>A string stands for its UTF-8 bytes, and is never taken for hex.</summary>
        public static implicit operator Bytes(string text) => text == null ? null : new Bytes(Encoding.UTF8.GetBytes(text));
        public static implicit operator Bytes(byte[] data) => data == null ? null : new Bytes(data);

        public static Bytes FromHex(string hex)
        {
            var start = hex.StartsWith("0x", StringComparison.OrdinalIgnoreCase) ? 2 : 0;
            if (hex.Length % 2 != 0 || !hex.Skip(start).All(Uri.IsHexDigit)) throw new FormatException("Expected pairs of hex digits.");
            var data = new byte[(hex.Length - start) / 2];
            for (var i = 0; i < data.Length; i++) data[i] = Convert.ToByte(hex.Substring(start + 2 * i, 2), 16);
            return new Bytes(data);
        }

        public int Size => Data.Length;
        public string Hex => "0x" + BitConverter.ToString(Data).Replace("-", "").ToLowerInvariant();
        public string Base64 => Convert.ToBase64String(Data);

        /// <summary>Where there are exactly four bytes: little-endian, signed.</summary>
        public int? Int32 => Size == 4 ? Data[0] | Data[1] << 8 | Data[2] << 16 | Data[3] << 24 : (int?)null;

        /// <summary>Where the bytes are valid UTF-8.</summary>
        public string Text
        {
            get
            {
                try { return Strict.GetString(Data); }
                catch (ArgumentException) { return null; }
            }
        }

        /// <summary>Where the bytes are no JSON, its <c>IsNull</c> is true.</summary>
        public Json Json => Json.ParseOrNull(Text);

        public bool Equals(Bytes other)
        {
            if (ReferenceEquals(other, null) || other.Size != Size) return false;
            for (var i = 0; i < Size; i++) if (Data[i] != other.Data[i]) return false;
            return true;
        }

        public override bool Equals(object other) => Equals(other as Bytes);
        public override int GetHashCode() => Data.Take(64).Aggregate(Size, (hash, next) => unchecked(hash * 31 + next));
        public static bool operator ==(Bytes a, Bytes b) => ReferenceEquals(a, null) ? ReferenceEquals(b, null) : a.Equals(b);
        public static bool operator !=(Bytes a, Bytes b) => !(a == b);
        public override string ToString() => Text ?? Hex;

        internal bool StartsWith(Bytes start) => start.Size <= Size && Data.Take(start.Size).SequenceEqual(start.Data);

        internal static Bytes Read(Json blob) => blob.IsNull ? null : new Bytes(Convert.FromBase64String(blob["base64"].String));

        internal static byte[] Uint32(int n) => new[] { (byte)n, (byte)(n >> 8), (byte)(n >> 16), (byte)(n >> 24) };

        internal static byte[] Concat(params byte[][] parts)
        {
            var whole = new byte[parts.Sum(part => part.Length)];
            var offset = 0;
            foreach (var part in parts)
            {
                Buffer.BlockCopy(part, 0, whole, offset, part.Length);
                offset += part.Length;
            }
            return whole;
        }

        internal static byte[] Slice(byte[] data, int start, int length)
        {
            var part = new byte[length];
            Buffer.BlockCopy(data, start, part, 0, length);
            return part;
        }

        /// <summary>Whether UTF-8 can say this text, which it cannot with half of a surrogate pair in it.</summary>
        internal static bool IsWellFormed(string text) => ((Bytes)text).Text == text;
    }
}
