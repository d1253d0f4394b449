using System;
using System.ComponentModel;
using System.Globalization;
using System.Linq;
using System.Text.RegularExpressions;

namespace Metasave.Games
{
    /// <summary>
    /// What generated bindings read <c>data</c> with. Each throws where it is of another shape, as when the manifest has
    /// changed since the bindings were written.
    /// </summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static class DataReaders
    {
        public static byte AsU8(this Json data) => checked((byte)Whole(data));
        public static ushort AsU16(this Json data) => checked((ushort)Whole(data));
        public static uint AsU32(this Json data) => checked((uint)Whole(data));
        public static ulong AsU64(this Json data) => ulong.Parse(data.AsText(), CultureInfo.InvariantCulture);
        public static string AsU128(this Json data) => data.AsI128();
        public static sbyte AsI8(this Json data) => checked((sbyte)Whole(data));
        public static short AsI16(this Json data) => checked((short)Whole(data));
        public static int AsI32(this Json data) => checked((int)Whole(data));
        public static long AsI64(this Json data) => long.Parse(data.AsText(), CultureInfo.InvariantCulture);
        public static string AsI128(this Json data) => Given(Regex.IsMatch(data.AsText(), @"^-?[0-9]+\z"), data.String);
        public static float AsF32(this Json data) => (float)data.AsF64();
        public static double AsF64(this Json data) => data.Number ?? throw new FormatException();
        public static bool AsBool(this Json data) => data.IsTrue || Given(data.ToString() == "false", false);
        public static string AsText(this Json data) => data.String ?? throw new FormatException();
        public static string AsAddress(this Json data) => data.AsText();
        public static Bytes AsBytes(this Json data) => Bytes.FromHex(data.AsText());
        public static Json AsStruct(this Json data) => Given(data.Names.Any(), data);

        public static T[] AsArray<T>(this Json data, Func<Json, T> read) =>
            Given(data.Items.Any() || data.ToString() == "[]", data).Items.Select(read).ToArray();

        public static int AsIndex(this Json data, params string[] names)
        {
            var index = Array.IndexOf(names, data.String);
            return Given(index >= 0, index);
        }

        static double Whole(Json data) => Given(data.AsF64() % 1 == 0, data.AsF64());

        static T Given<T>(bool fits, T value) => fits ? value : throw new FormatException();
    }
}
