namespace Metasave
{
    /// <summary>How a chain writes accounts: 32 bytes in SS58 with a prefix, which converts to this, or Ethereum's 20 bytes in hex.</summary>
    public struct AddressForm
    {
        public static readonly AddressForm Ethereum = new AddressForm(null);

        /// <summary>Null for <see cref="Ethereum"/>.</summary>
        public int? Ss58Prefix { get; }
        /// <summary>In bytes.</summary>
        public int AccountSize => Ss58Prefix == null ? 20 : 32;

        AddressForm(int? ss58Prefix) { Ss58Prefix = ss58Prefix; }

        public static implicit operator AddressForm(int ss58Prefix) => new AddressForm(ss58Prefix);

        internal static AddressForm Of(Json status) => status["accountSize"].Int == 20 ? Ethereum : status["ss58Prefix"].Int.Value;
    }
}
