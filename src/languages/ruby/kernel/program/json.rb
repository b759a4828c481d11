# frozen_string_literal: true

module Mdrun
  # JSON for mdrun's messages. Ruby's own library would give every object a `to_json`, and so hide a missing require.
  module Json
    TOKEN = /"(?:[^"\\]++|\\.)*+"|[\[\]{}]|[\w.+-]+/
    WORDS = { 'true' => true, 'false' => false, 'null' => nil }.freeze
    ESCAPES = { 'b' => "\b", 'f' => "\f", 'n' => "\n", 'r' => "\r", 't' => "\t" }.freeze

    class << self
      # Keys become symbols.
      def parse(text)
        read(utf8(text).scan(TOKEN))
      end

      def generate(value)
        case value
        when Hash then "{#{value.compact.map { |key, one| "#{generate(key.to_s)}:#{generate(one)}" }.join(',')}}"
        when Array then "[#{value.map { |one| generate(one) }.join(',')}]"
        when String then %("#{utf8(value).gsub(/["\\\x00-\x1f]/) { |char| Kernel.format('\u%04x', char.ord) }}")
        else value.to_s
        end
      end

      def utf8(text)
        is_bytes = [Encoding::BINARY, Encoding::US_ASCII].include?(text.encoding)
        (if is_bytes
           String.new(text,
                      encoding: 'UTF-8')
         else
           text.encode('UTF-8', invalid: :replace, undef: :replace)
         end).scrub
      end

      private

      def read(tokens)
        case (token = tokens.shift)
        when '[' then read_until(']', tokens)
        when '{' then read_until('}', tokens).each_slice(2).to_h.transform_keys(&:to_sym)
        when /\A"/ then unescape(token[1..-2])
        else WORDS.fetch(token) { token.to_i }
        end
      end

      def read_until(closing, tokens)
        values = []
        values << read(tokens) until tokens.first == closing
        tokens.shift
        values
      end

      def unescape(text)
        text.gsub(/\\(?:u\h{4}|.)/) do |escape|
          escape[1] == 'u' ? [escape[2..].hex].pack('U').scrub : ESCAPES.fetch(escape[1], escape[1])
        end
      end
    end
  end
end
