using System;
using System.Collections;
using System.Collections.Generic;
using System.Globalization;
using System.Linq;
using System.Text;

namespace Metasave
{
    /// <summary>A JSON value. What is missing or of another type reads as null. It uses no reflection, so stripping cannot break it.</summary>
    public struct Json
    {
        readonly object value;

        internal Json(object value) { this.value = value; }

        /// <summary>Throws a <see cref="FormatException"/> unless the text is JSON.</summary>
        public static Json Parse(string text) => new Json(new JsonParser(text).Parse());

        internal static Json ParseOrNull(string text)
        {
            try { return Parse(text ?? ""); }
            catch (FormatException) { return new Json(); }
        }

        internal object Raw => value;
        internal bool IsObject => value is Dictionary<string, object>;
        internal bool IsArray => value is List<object>;

        public bool IsNull => value == null;
        public string String => value as string;
        public double? Number => value as double?;
        public int? Int => (int?)Number;
        public bool IsTrue => true.Equals(value);
        public IEnumerable<Json> Items => (value as List<object> ?? new List<object>()).Select(item => new Json(item));
        public IEnumerable<string> Names => (value as Dictionary<string, object>)?.Keys ?? Enumerable.Empty<string>();
        public Json this[int index] => Items.ElementAtOrDefault(index);

        public Json this[string name]
        {
            get
            {
                object field = null;
                (value as Dictionary<string, object>)?.TryGetValue(name, out field);
                return new Json(field);
            }
        }

        internal bool IsSameAs(Json other)
        {
            var self = this;
            if (IsArray) return other.IsArray && Items.Count() == other.Items.Count() && Items.Zip(other.Items, (a, b) => a.IsSameAs(b)).All(isSame => isSame);
            if (IsObject) return other.IsObject && Names.SequenceEqual(other.Names) && Names.All(name => self[name].IsSameAs(other[name]));
            return Equals(value, other.value);
        }

        public override string ToString() => Write(value);

        /// <summary>Takes dictionaries, lists, strings, numbers, booleans, dates, null, bytes, and the SDK's enums and inputs.</summary>
        public static string Write(object value)
        {
            var text = new StringBuilder();
            Write(text, value);
            return text.ToString();
        }

        static void Write(StringBuilder text, object value)
        {
            if (value == null) text.Append("null");
            else if (value is Json) Write(text, ((Json)value).value);
            else if (value is IInput) Write(text, ((IInput)value).ToFields());
            else if (value is string) Quote(text, (string)value);
            else if (value is bool) text.Append((bool)value ? "true" : "false");
            else if (value is Enum) Quote(text, value.ToString().ToUpperInvariant());
            else if (value is DateTime) Quote(text, ((DateTime)value).ToUniversalTime().ToString("yyyy-MM-ddTHH:mm:ss.fffZ", CultureInfo.InvariantCulture));
            else if (value is double || value is float) text.Append(Format(Convert.ToDouble(value)));
            else if (value is byte[]) Write(text, new Bytes((byte[])value));
            else if (value is Bytes) Write(text, new Fields { { "hex", ((Bytes)value).Hex } });
            else if (value is IDictionary)
            {
                var fields = (IDictionary)value;
                Join(text, '{', fields.Keys, '}', name =>
                {
                    Quote(text, (string)name);
                    Write(text.Append(':'), fields[name]);
                });
            }
            else if (value is IEnumerable) Join(text, '[', (IEnumerable)value, ']', item => Write(text, item));
            else if (value is IConvertible) text.Append(Convert.ToString(value, CultureInfo.InvariantCulture));
            else throw new ArgumentException($"{value.GetType()} has no JSON form. Use a Dictionary<string, object>.");
        }

        static string Format(double number) => Math.Abs(number) < 1e18 && number == Math.Floor(number)
            ? ((long)number).ToString(CultureInfo.InvariantCulture)
            : ValueEncoder.DecimalOf(number)?.ToJson() ?? number.ToString(CultureInfo.InvariantCulture);

        static void Join(StringBuilder text, char open, IEnumerable items, char close, Action<object> write)
        {
            text.Append(open);
            var start = text.Length;
            foreach (var item in items)
            {
                if (text.Length > start) text.Append(',');
                write(item);
            }
            text.Append(close);
        }

        static void Quote(StringBuilder text, string value)
        {
            text.Append('"');
            foreach (var c in value)
            {
                var escape = "\"\\\b\f\n\r\t".IndexOf(c);
                if (escape >= 0) text.Append('\\').Append("\"\\bfnrt"[escape]);
                else if (c < ' ') text.Append("\\u").Append(((int)c).ToString("x4"));
                else text.Append(c);
            }
            text.Append('"');
        }
    }

    /// <summary>Something that the API takes as an input object.</summary>
    interface IInput
    {
        Fields ToFields();
    }

    sealed class Fields : Dictionary<string, object>
    {
        public Fields WithoutNulls()
        {
            var fields = new Fields();
            foreach (var field in this) if (field.Value != null) fields.Add(field.Key, field.Value);
            return fields;
        }
    }
}
