using System.Collections.Generic;

namespace Metasave
{
    /// <summary>Whole numbers of any size, as digits from the least significant. Zero has none. Not every profile has System.Numerics.</summary>
    static class Digits
    {
        /// <summary>Takes digits from the most significant.</summary>
        public static List<int> Rebase(IEnumerable<int> digits, int from, int to)
        {
            var result = new List<int>();
            foreach (var digit in digits) MultiplyAndAdd(result, to, from, digit);
            return result;
        }

        public static void MultiplyAndAdd(List<int> digits, int radix, long factor, long carry)
        {
            for (var i = 0; i < digits.Count || carry > 0; i++)
            {
                if (i == digits.Count) digits.Add(0);
                carry += digits[i] * factor;
                digits[i] = (int)(carry % radix);
                carry /= radix;
            }
        }
    }
}
