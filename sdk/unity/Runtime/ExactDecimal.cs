using System;
using System.Collections.Generic;
using System.Globalization;
using System.Linq;
using System.Text.RegularExpressions;

namespace Metasave
{
    /// <summary>
    /// Sign × 0.Figures × 10^Point, with no zero at either end of the figures.
    /// Runtimes differ in how they parse and print the last digit of a double, so this does both exactly.
    /// </summary>
    sealed class ExactDecimal
    {
        const long HiddenBit = 1L << 52;
        const long Infinity = 0x7FFL << 52;
        static readonly Regex Form = new Regex(@"^([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?\z");

        public readonly int Sign;
        public readonly string Figures;
        public readonly long Point;

        ExactDecimal(bool isNegative, string figures, long point)
        {
            var significant = figures.TrimStart('0');
            Figures = significant.TrimEnd('0');
            Sign = Figures == "" ? 0 : isNegative ? -1 : 1;
            Point = Sign == 0 ? 0 : point - (figures.Length - significant.Length);
        }

        /// <summary>Null unless the text is a decimal number.</summary>
        public static ExactDecimal Parse(string text)
        {
            var match = Form.Match(text ?? "");
            if (!match.Success) return null;
            string whole = match.Groups[2].Value, power = match.Groups[4].Value;
            // Past this, every exponent compares and rounds alike.
            var exponent = power.TrimStart('+', '-').Aggregate(0L, (sum, digit) => Math.Min(sum * 10 + (digit - '0'), 1L << 40));
            return new ExactDecimal(text[0] == '-', whole + match.Groups[3].Value, whole.Length + (power.Contains("-") ? -exponent : exponent));
        }

        /// <param name="isNegative">Its sign.</param>
        /// <param name="digits">From the least significant.</param>
        /// <param name="places">How many of them follow the point.</param>
        public static ExactDecimal FromDigits(bool isNegative, List<int> digits, int places = 0) =>
            new ExactDecimal(isNegative, new string(digits.Select(digit => (char)('0' + digit)).Reverse().ToArray()), digits.Count - places);

        /// <summary>The fewest digits that read back as this finite value. Of two, the nearer, and of two as near, the even.</summary>
        public static ExactDecimal Shortest(double value, bool isSingle = false)
        {
            var magnitude = Math.Abs(value);
            if (magnitude == 0) return new ExactDecimal(false, "", 0);
            // The doubles that read as the value. An f32 is read by way of a double, as in JavaScript.
            long bits = BitConverter.DoubleToInt64Bits(magnitude), first = bits, last = bits;
            if (isSingle)
            {
                var single = BitConverter.ToInt32(BitConverter.GetBytes((float)magnitude), 0);
                first = BitConverter.DoubleToInt64Bits((SingleOf(single - 1) + magnitude) / 2) + single % 2;
                last = BitConverter.DoubleToInt64Bits((SingleOf(single + 1) + magnitude) / 2) - single % 2;
            }
            ExactDecimal exact = OfBits(bits, 0), floor = OfBits(first - 1, 1), ceiling = OfBits(last, 1);
            for (var count = 1; ; count++)
            {
                var figures = exact.Figures.PadRight(count, '0');
                var below = long.Parse(figures.Substring(0, count), CultureInfo.InvariantCulture);
                var side = string.CompareOrdinal(figures.Substring(count), "5");
                // At a power of two the gap above is the wider, so the farther one may be the only one that reads back.
                foreach (var candidate in side > 0 || side == 0 && below % 2 == 1 ? new[] { below + 1, below } : new[] { below, below + 1 })
                {
                    var text = candidate.ToString(CultureInfo.InvariantCulture);
                    var shorter = new ExactDecimal(value < 0, text, exact.Point + text.Length - count);
                    if (shorter.RoundsAbove(first - 1, floor) && !shorter.RoundsAbove(last, ceiling)) return shorter;
                }
            }
        }

        /// <summary>Through its bytes, since a runtime may keep a cast's result in a wider register.</summary>
        public static double ToSingle(double value) => BitConverter.ToSingle(BitConverter.GetBytes((float)value), 0);

        public bool IsWhole => Figures.Length <= Point;

        /// <summary>-1, 0 or 1.</summary>
        public int CompareTo(ExactDecimal other) => Sign != other.Sign ? Math.Sign(Sign - other.Sign) : Sign * CompareSizes(other);

        /// <summary>The nearest, or an infinity.</summary>
        public double ToDouble()
        {
            if (Sign == 0 || Point < -330) return 0;
            if (Point > 310) return Sign * double.PositiveInfinity;
            var count = Math.Min(Figures.Length, 18);
            var leading = long.Parse(Figures.Substring(0, count), CultureInfo.InvariantCulture);
            var exponent = (int)Point - count;
            if (count <= 15 && Math.Abs(exponent) <= 22)
            {
                // Both are exact as doubles, so the one operation rounds rightly.
                var scale = 1.0;
                for (var i = Math.Abs(exponent); i > 0; i--) scale *= 10;
                return Sign * (exponent < 0 ? leading / scale : leading * scale);
            }
            var bits = BitConverter.DoubleToInt64Bits(leading * Math.Pow(10, exponent / 2) * Math.Pow(10, exponent - exponent / 2));
            while (bits < Infinity && RoundsAbove(bits, OfBits(bits, 1))) bits++;
            while (bits > 0 && !RoundsAbove(bits - 1, OfBits(bits - 1, 1))) bits--;
            return bits == 0 ? 0 : Sign * BitConverter.Int64BitsToDouble(bits);
        }

        /// <summary>With no exponent.</summary>
        public override string ToString()
        {
            var point = (int)Point;
            var whole = point > 0 ? Figures.PadRight(point, '0').Substring(0, point) : "0";
            var fraction = point > 0 ? Figures.Substring(Math.Min(point, Figures.Length)) : new string('0', -point) + Figures;
            return (Sign < 0 ? "-" : "") + whole + (fraction == "" ? "" : "." + fraction);
        }

        /// <summary>As JavaScript writes a number.</summary>
        public string ToJson() => Point > -6 && Point <= 21 ? ToString()
            : (Sign < 0 ? "-" : "") + Figures.Insert(1, ".").TrimEnd('.') + (Point > 0 ? "e+" : "e-") + Math.Abs(Point - 1);

        int CompareSizes(ExactDecimal other) =>
            Math.Sign(Point != other.Point ? Point - other.Point : string.CompareOrdinal(Figures, other.Figures));

        bool RoundsAbove(long bits, ExactDecimal halfwayToNext)
        {
            var side = CompareSizes(halfwayToNext);
            return side > 0 || side == 0 && bits % 2 == 1;
        }

        /// <summary>Infinity counts as the next power of two, which is how rounding sees it.</summary>
        static double SingleOf(int bits) => Math.Min(BitConverter.ToSingle(BitConverter.GetBytes(bits), 0), Math.Pow(2, 128));

        /// <summary>A positive double, and so many halves of the way to the next.</summary>
        static ExactDecimal OfBits(long bits, int halves)
        {
            var mantissa = bits < HiddenBit ? bits : bits % HiddenBit + HiddenBit;
            var exponent = (int)Math.Max(bits >> 52, 1) - 1076;
            var digits = new List<int>();
            Digits.MultiplyAndAdd(digits, 10, 1, mantissa * 2 + halves);
            // To halve is to multiply by five and move the point.
            for (var left = Math.Abs(exponent); left > 0;)
            {
                var factor = 1L;
                for (; left > 0 && factor < 1L << 55; left--) factor *= exponent < 0 ? 5 : 2;
                Digits.MultiplyAndAdd(digits, 10, factor, 0);
            }
            return FromDigits(false, digits, Math.Max(0, -exponent));
        }
    }
}
