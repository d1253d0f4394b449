using System;
using System.Collections.Generic;
using System.Globalization;
using System.Linq;
using System.Text;
using System.Text.RegularExpressions;

namespace Metasave
{
    /// <summary>Strict JSON to dictionaries, lists, strings, doubles and booleans.</summary>
    sealed class JsonParser
    {
        // Other games write the values that this reads, and a stack overflow cannot be caught.
        const int MaxDepth = 200;
        static readonly Regex Number = new Regex(@"\G-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][+-]?[0-9]+)?");
        static readonly Regex Unit = new Regex(@"\G\\u([0-9a-fA-F]{4})");

        readonly string text;
        readonly bool isPortable;
        int at;

        /// <param name="text">The whole document.</param>
        /// <param name="isPortable">Takes only what JavaScript, Postgres and .NET all read alike, as manifests and their values must be.</param>
        public JsonParser(string text, bool isPortable = false)
        {
            this.text = text;
            this.isPortable = isPortable;
        }

        public object Parse()
        {
            var value = Value(0);
            SkipSpace();
            if (at < text.Length) throw Fault("expected the end of the JSON", at);
            return value;
        }

        object Value(int depth)
        {
            if (Take("\"")) return RestOfString();
            if (Take("{")) return RestOfObject(Deeper(depth));
            if (Take("[")) return RestOfList(Deeper(depth));
            if (Take("null")) return null;
            if (Take("true")) return true;
            if (Take("false")) return false;
            var match = Number.Match(text, at);
            if (!match.Success) throw Fault("expected a JSON value", at);
            var exact = ExactDecimal.Parse(match.Value);
            var number = exact.ToDouble();
            if (double.IsInfinity(number) || isPortable && number == 0 && exact.Sign != 0) throw Fault("the number is outside the range of an f64", at);
            at += match.Length;
            return number;
        }

        int Deeper(int depth)
        {
            var most = isPortable ? Limits.JsonNesting : MaxDepth;
            if (depth == most) throw Fault($"JSON nests at most {most} deep", at - 1);
            return depth + 1;
        }

        object RestOfObject(int depth)
        {
            var fields = new Dictionary<string, object>();
            if (Take("}")) return fields;
            do
            {
                Expect("\"");
                var name = RestOfString();
                Expect(":");
                fields[name] = Value(depth);
            } while (Take(","));
            Expect("}");
            return fields;
        }

        object RestOfList(int depth)
        {
            var items = new List<object>();
            if (Take("]")) return items;
            do items.Add(Value(depth)); while (Take(","));
            Expect("]");
            return items;
        }

        string RestOfString()
        {
            StringBuilder escaped = null;
            for (var start = at; at < text.Length && text[at] >= ' ';)
            {
                var c = text[at++];
                if (c == '"') return escaped?.Append(text, start, at - 1 - start).ToString() ?? text.Substring(start, at - 1 - start);
                if (c != '\\') continue;
                escaped = (escaped ?? new StringBuilder()).Append(text, start, at - 1 - start).Append(Escape());
                start = at;
            }
            throw Fault("expected the closing quote", at);
        }

        string Escape()
        {
            var kind = at < text.Length ? "\"\\/bfnrt".IndexOf(text[at]) : -1;
            var start = at++ - 1;
            if (kind >= 0) return "\"\\/\b\f\n\r\t".Substring(kind, 1);
            var first = UnitAt(start);
            if (first == null) throw Fault("JSON has no such escape", start);
            var second = UnitAt(start + 6) ?? ' ';
            var isPair = char.IsSurrogatePair(first.Value, second);
            if (isPortable && !isPair && (first == 0 || char.IsSurrogate(first.Value))) throw Fault("text holds neither NUL nor half of a surrogate pair", start);
            at = start + (isPair ? 12 : 6);
            return isPair ? $"{first}{second}" : first.ToString();
        }

        char? UnitAt(int offset)
        {
            var match = Unit.Match(text, offset);
            return match.Success ? (char)int.Parse(match.Groups[1].Value, NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture) : (char?)null;
        }

        bool Take(string token)
        {
            SkipSpace();
            if (string.CompareOrdinal(text, at, token, 0, token.Length) != 0) return false;
            at += token.Length;
            return true;
        }

        void Expect(string token)
        {
            if (!Take(token)) throw Fault("expected " + token, at);
        }

        void SkipSpace()
        {
            while (at < text.Length && " \t\r\n".IndexOf(text[at]) >= 0) at++;
        }

        FormatException Fault(string reason, int offset)
        {
            var lines = text.Substring(0, offset).Split('\n');
            return new FormatException($"line {lines.Length}, column {lines.Last().Length + 1}: {reason}");
        }
    }
}
