using System;
using System.Collections.Generic;
using System.Globalization;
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

        readonly string text;
        int at;

        public JsonParser(string text) { this.text = text; }

        public object Parse()
        {
            var value = Value(0);
            SkipSpace();
            if (at < text.Length) throw Fault();
            return value;
        }

        object Value(int depth)
        {
            if (depth > MaxDepth) throw Fault();
            if (Take("\"")) return RestOfString();
            if (Take("{")) return RestOfObject(depth);
            if (Take("[")) return RestOfList(depth);
            if (Take("null")) return null;
            if (Take("true")) return true;
            if (Take("false")) return false;
            var match = Number.Match(text, at);
            double number;
            if (!double.TryParse(match.Value, NumberStyles.Float, CultureInfo.InvariantCulture, out number)) throw Fault();
            at += match.Length;
            return number;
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
                fields[name] = Value(depth + 1);
            } while (Take(","));
            Expect("}");
            return fields;
        }

        object RestOfList(int depth)
        {
            var items = new List<object>();
            if (Take("]")) return items;
            do items.Add(Value(depth + 1)); while (Take(","));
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
            throw Fault();
        }

        char Escape()
        {
            var kind = at < text.Length ? "\"\\/bfnrtu".IndexOf(text[at++]) : -1;
            if (kind < 0) throw Fault();
            if (kind < 8) return "\"\\/\b\f\n\r\t"[kind];
            if ((at += 4) > text.Length) throw Fault();
            return (char)int.Parse(text.Substring(at - 4, 4), NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture);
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
            if (!Take(token)) throw Fault();
        }

        void SkipSpace()
        {
            while (at < text.Length && " \t\r\n".IndexOf(text[at]) >= 0) at++;
        }

        FormatException Fault() => new FormatException($"Not JSON, at character {at}.");
    }
}
