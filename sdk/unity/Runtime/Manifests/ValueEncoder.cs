using System;
using System.Collections;
using System.Collections.Generic;
using System.Globalization;
using System.Linq;
using System.Text.RegularExpressions;

namespace Metasave
{
    sealed class ValueEncoder
    {
        const double LargestSafeInteger = 9007199254740991;
        static readonly Regex Hex = new Regex(@"^0[xX]([0-9a-fA-F]{2})*\z"), Word = new Regex(@"^[A-Za-z_][A-Za-z0-9_]*\z");

        readonly List<byte> bytes = new List<byte>();
        AddressForm? form;
        int parts;

        public static Bytes Encode(DeclaredType type, object value, AddressForm? form)
        {
            if (type.IsContent) return Content(type, Unwrap(value), "value");
            var encoder = new ValueEncoder { form = form };
            encoder.Write(type, value, "value");
            return encoder.bytes.ToArray();
        }

        void Write(DeclaredType type, object value, string place)
        {
            if (++parts > Limits.Parts) throw Refusal(place, $"a value has at most {Limits.Parts} parts");
            value = Unwrap(value);
            if (type.IsNumeric) bytes.AddRange(type.IsInteger ? Integer(type, value, place) : Float(type, value, place));
            else if (type.IsContent)
            {
                var content = Content(type, value, place);
                WriteLength(content.Size);
                bytes.AddRange(content.Data);
            }
            else if (type.Kind == "bool") WriteChoice(Array.IndexOf(new object[] { false, true }, value), place, "true or false");
            else if (type.Kind == "enum") WriteChoice(type.Names.ToList().IndexOf(value as string), place, "one of " + Json.Write(type.Names));
            else if (type.Kind == "address")
            {
                var key = Address.CheckedPublicKey(value as string);
                if (key == null) throw Refusal(place, "expected an address");
                if (form != null && key.Length != form.Value.AccountSize)
                    throw Refusal(place, $"expected an address of {form.Value.AccountSize} bytes");
                bytes.AddRange(key);
            }
            else if (type.Kind == "option")
            {
                bytes.Add((byte)(value == null ? 0 : 1));
                if (value != null) Write(type.Item, value, place);
            }
            else if (type.Kind == "struct") WriteStruct(type, value as IDictionary, place);
            else WriteItems(type, value as IList, place);
        }

        void WriteStruct(DeclaredType type, IDictionary fields, string place)
        {
            if (fields == null) throw Refusal(place, "expected a dictionary");
            foreach (var name in fields.Keys)
                if (!type.Names.Contains(name as string)) throw Refusal(place, $"the field {Json.Write(name)} is not one of {Json.Write(type.Names)}");
            for (var i = 0; i < type.Names.Count; i++)
            {
                var name = type.Names[i];
                Write(type.Fields[i], fields[name], place + (Word.IsMatch(name) ? "." + name : $"[{Json.Write(name)}]"));
            }
        }

        void WriteItems(DeclaredType type, IList items, string place)
        {
            if (items == null || items.Count != (type.Length ?? items.Count))
                throw Refusal(place, type.Length == null ? "expected a list" : $"expected a list of {type.Length}");
            if (type.Length == null) WriteLength(items.Count);
            for (var i = 0; i < items.Count; i++) Write(type.Item, items[i], $"{place}[{i}]");
        }

        void WriteChoice(int index, string place, string choices)
        {
            if (index < 0) throw Refusal(place, "expected " + choices);
            bytes.Add((byte)index);
        }

        void WriteLength(int length)
        {
            var mode = length < 1 << 6 ? 0 : length < 1 << 14 ? 1 : 2;
            bytes.AddRange(Bytes.Uint32(length << 2 | mode).Take(1 << mode));
        }

        static Bytes Content(DeclaredType type, object value, string place)
        {
            var text = value as string;
            if (type.Kind == "bytes")
            {
                var given = text != null && Hex.IsMatch(text) ? Bytes.FromHex(text) : value as Bytes ?? value as byte[];
                if (given == null) throw Refusal(place, "expected bytes, or 0x and pairs of hex digits");
                return given;
            }
            if (type.Kind == "json")
            {
                try { new JsonParser(text = Json.Write(value), true).Parse(); }
                catch (Exception error) when (error is FormatException || error is ArgumentException) { throw Refusal(place, "as JSON, " + error.Message.TrimEnd('.')); }
            }
            if (text == null) throw Refusal(place, "expected text");
            if (text.IndexOf('\0') >= 0 || !Bytes.IsWellFormed(text)) throw Refusal(place, "text holds neither NUL nor half of a surrogate pair");
            return text;
        }

        static IEnumerable<byte> Integer(DeclaredType type, object value, string place)
        {
            if (value is double && Math.Abs((double)value) > LargestSafeInteger || value is float && Math.Abs((float)value) >= 1 << 24)
                throw Refusal(place, "a float this large may have lost digits, so give it as a string or an integer");
            var number = DecimalOf(value);
            // No integer type has 40 digits, and 1e999999999 must not be spelled out.
            if (number != null && number.IsWhole && number.Point < 40)
            {
                var size = Digits.Rebase(number.Figures.PadRight((int)number.Point, '0').Select(digit => digit - '0'), 10, 256);
                var stored = size.Concat(new int[type.Size]).Take(type.Size).Select(next => number.Sign < 0 ? 255 - next : next).ToList();
                if (number.Sign < 0) Digits.MultiplyAndAdd(stored, 256, 1, 1);
                var readsAsNegative = type.Kind[0] == 'i' && stored[type.Size - 1] > 127;
                if (size.Count <= type.Size && readsAsNegative == number.Sign < 0) return stored.Select(next => (byte)next);
            }
            throw Refusal(place, "expected a whole number in the range of " + type.Kind);
        }

        static byte[] Float(DeclaredType type, object value, string place)
        {
            var rounded = DecimalOf(value)?.ToDouble() ?? double.NaN;
            if (type.Size == 4) rounded = ExactDecimal.ToSingle(rounded);
            if (double.IsNaN(rounded) || double.IsInfinity(rounded)) throw Refusal(place, "expected a number in the range of " + type.Kind);
            if (rounded == 0) return new byte[type.Size];
            return type.Size == 4 ? BitConverter.GetBytes((float)rounded) : BitConverter.GetBytes(rounded);
        }

        /// <summary>Null for what is no number. A float stands for its shortest form.</summary>
        internal static ExactDecimal DecimalOf(object value)
        {
            if (!(value is double || value is float))
                return ExactDecimal.Parse(value as string ?? (value as IFormattable)?.ToString(null, CultureInfo.InvariantCulture));
            var number = Convert.ToDouble(value);
            return double.IsNaN(number) || double.IsInfinity(number) ? null : ExactDecimal.Shortest(number, value is float);
        }

        static object Unwrap(object value) => value is Json ? ((Json)value).Raw : value;

        static MetasaveException Refusal(string place, string reason) => new MetasaveException("BAD_VALUE", $"{place}: {reason}.");
    }
}
