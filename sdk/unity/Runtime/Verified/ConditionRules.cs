using System;
using System.Collections.Generic;
using System.Linq;
using System.Text.RegularExpressions;

namespace Metasave
{
    /// <summary>Which conditions the server takes, and when it calls one met.</summary>
    static class ConditionRules
    {
        const int LongestPath = Limits.Nesting + Limits.JsonNesting;
        const int LongestNumber = 400;
        static readonly Regex DecimalForm = new Regex(@"^-?[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]{1,3})?\z");

        /// <summary>Copies, since the game runs on during a read. Throws <c>BAD_INPUT</c>, so that no mistake passes for a verdict.</summary>
        public static List<Condition> ValidCopies(IEnumerable<Condition> conditions)
        {
            if (conditions == null) throw new MetasaveException("BAD_INPUT", "The conditions are null.");
            return conditions.Select((condition, index) =>
            {
                var need = NeedOf(condition);
                if (need != null) throw new MetasaveException("BAD_INPUT", $"conditions[{index}]: {condition?.Is} {need}.");
                return condition.Copy();
            }).ToList();
        }

        /// <summary>Only a condition's number looks at the type, which is null for an undeclared key, and at the form.</summary>
        public static bool IsMet(Condition condition, Bytes held, DeclaredType type, AddressForm form)
        {
            var comparison = condition.Is;
            if (held == null || comparison == Comparison.Absent) return held == null && comparison == Comparison.Absent;
            if (comparison == Comparison.Exists) return true;
            if (condition.Value != null) return (comparison == Comparison.Eq) == (held == condition.Value);
            if (condition.Number == null && held.Int32 == null) return comparison == Comparison.Ne;
            var excess = condition.Number == null
                ? held.Int32.Value.CompareTo(condition.Int32.Value)
                : ValueCodec.Compare(type, held, condition.Path, condition.NumberText, form);
            switch (comparison)
            {
                case Comparison.Eq: return excess == 0;
                case Comparison.Ne: return excess != null && excess != 0;
                case Comparison.Lt: return excess < 0;
                case Comparison.Lte: return excess <= 0;
                case Comparison.Gt: return excess > 0;
                default: return excess >= 0;
            }
        }

        static string NeedOf(Condition condition)
        {
            if (condition?.Key == null) return "needs a key";
            var comparison = condition.Is;
            var number = condition.NumberText;
            var path = condition.Path ?? new string[0];
            var given = new object[] { condition.Int32, condition.Value, number }.Count(operand => operand != null);
            if (!new Enum[] { comparison, condition.Scope, condition.Route }.All(each => Enum.IsDefined(each.GetType(), each)))
                return "needs a comparison, a scope and a route that exist";
            if (number != null && (number.Length > LongestNumber || !DecimalForm.IsMatch(number))) return "needs a decimal as its number, such as 60.5";
            if (path.Length > 0 && number == null) return "takes a path only with number";
            if (path.Length > LongestPath || path.Contains(null)) return $"takes a path of at most {LongestPath} steps, none of them null";
            if (comparison == Comparison.Exists || comparison == Comparison.Absent) return given > 0 ? "takes neither int32 nor value, and no number" : null;
            if (comparison == Comparison.Eq || comparison == Comparison.Ne) return given != 1 ? "needs one of int32 and value, or number" : null;
            return condition.Value != null || given != 1 ? "needs int32, and no value, or number alone" : null;
        }
    }
}
