using System;
using System.Collections.Generic;
using System.Globalization;
using System.Linq;

namespace Metasave
{
    /// <summary>What a stored value means.</summary>
    public struct Reading
    {
        /// <summary>Its <c>IsNull</c> is true where the key is undeclared, or the value does not fit its type.</summary>
        public Json Data { get; }
        /// <summary>An exact decimal with no exponent, or null. An undeclared key has its int32.</summary>
        public string Number { get; }

        internal Reading(Json data, string number)
        {
            Data = data;
            Number = number;
        }

        internal bool IsSameAs(Reading other) => Number == other.Number && Data.IsSameAs(other.Data);
    }

    /// <summary>Between bytes and values, by a manifest's types. Where a type may be null, that is an undeclared key's.</summary>
    public static class ValueCodec
    {
        /// <summary>Null where the bytes do not fit the type.</summary>
        public static Json? Decode(DeclaredType type, Bytes bytes, AddressForm form) =>
            ValueDecoder.Decode(type, bytes, form, Address.Of);

        /// <summary>The type and the bytes may be null.</summary>
        public static Reading Read(DeclaredType type, Bytes bytes, AddressForm form)
        {
            if (type == null || bytes == null) return new Reading(new Json(), NumberAt(null, bytes));
            var data = Decode(type, bytes, form) ?? new Json();
            return new Reading(data, type.IsNumeric ? NumberIn(data, type) : null);
        }

        /// <summary>
        /// The bytes of a value in the form of <c>Data</c>: a <see cref="Json"/>, or dictionaries, lists, strings, numbers and bytes.
        /// Throws <c>BAD_VALUE</c>, with the place, where it does not fit. Only <c>f32</c> and <c>f64</c> round.
        /// With no form, an address may have either size.
        /// </summary>
        public static Bytes Encode(DeclaredType type, object value, AddressForm? form = null) => ValueEncoder.Encode(type, value, form);

        /// <summary>The number that a path of field names and indexes leads to. Null where there is none, or any part does not fit.</summary>
        public static string NumberAt(DeclaredType type, Bytes bytes, params string[] path) => NumberAt(type, bytes, 42, path);

        /// <summary>The same on any chain, since the size of an address decides what fits.</summary>
        public static string NumberAt(DeclaredType type, Bytes bytes, AddressForm form, params string[] path)
        {
            if (bytes == null) return null;
            if (type == null) return path.Length == 0 ? bytes.Int32?.ToString(CultureInfo.InvariantCulture) : null;
            var inner = type.At(path);
            if (inner == null || !inner.IsNumeric && inner.Kind != "json") return null;
            return NumberIn(path.Aggregate(ValueDecoder.Decode(type, bytes, form, (key, _) => null) ?? new Json(), PartOf), inner);
        }

        /// <summary>
        /// -1, 0 or 1 as the stored number is below, at or above the decimal, which against a float or a number in JSON is first
        /// rounded to one. Null where there is no number, which fails every comparison.
        /// </summary>
        public static int? Compare(DeclaredType type, Bytes bytes, IEnumerable<string> path, string @decimal, AddressForm? form = null)
        {
            var given = DecimalOf(@decimal);
            var steps = path?.ToArray() ?? new string[0];
            var stored = ExactDecimal.Parse(NumberAt(type, bytes, form ?? 42, steps));
            if (stored == null) return null;
            var inner = type?.At(steps);
            if (inner == null || inner.IsInteger) return stored.CompareTo(given);
            Func<ExactDecimal, double> round = number => inner.Kind == "f32" ? ExactDecimal.ToSingle(number.ToDouble()) : number.ToDouble();
            return round(stored).CompareTo(round(given));
        }

        /// <summary>-1, 0 or 1, exactly. Throws <c>BAD_NUMBER</c> for what is no decimal.</summary>
        public static int CompareDecimals(string left, string right) => DecimalOf(left).CompareTo(DecimalOf(right));

        static ExactDecimal DecimalOf(string text)
        {
            var number = ExactDecimal.Parse(text);
            if (number == null) throw new MetasaveException("BAD_NUMBER", $"Expected a decimal number, found {Json.Write(text)}.");
            return number;
        }

        static Json PartOf(Json data, string step) => data.IsArray ? data[DeclaredType.IndexOf(step) ?? -1] : data[step];

        static string NumberIn(Json data, DeclaredType type) =>
            data.Number != null ? ExactDecimal.Shortest(data.Number.Value).ToString() : type.IsInteger ? data.String : null;
    }
}
