# frozen_string_literal: true

module Mdrun
  # The local variables that blocks share, and the files of the blocks that have run.
  class Scope
    def initialize
      @binding = TOPLEVEL_BINDING.dup
      @sources = {}
    end

    # Ruby makes a variable nil as soon as it has parsed its assignment. Where that never ran, a later block must find
    # the name undefined. A copy of a binding shares the variables that it has, and keeps new ones to itself.
    def run(code, file, source)
      @sources[file] = source
      before = @binding
      @binding = before.dup
      @binding.eval(code, file, 1)
      before = nil
    ensure
      keep_assigned(before) if before
    end

    def source_of(file)
      @sources[file]
    end

    def variable?(name)
      @binding.local_variable_defined?(name)
    end

    # Where in the document's code an exception was raised, innermost first.
    def places_of(error)
      (error.backtrace || []).filter_map do |frame|
        file, row = frame.match(/\A(.*?):(\d+)(?::|\z)/)&.captures
        [file, row.to_i] if @sources.key?(file)
      end
    end

    # What a variable of the environment, a local variable or a constant of this name holds.
    def values_of(name)
      values = [ENV.fetch(name, nil)]
      values << @binding.local_variable_get(name) if @binding.local_variables.include?(name.to_sym)
      values << Object.const_get(name) if name.match?(/\A[A-Z]\w*\z/) && Object.const_defined?(name)
      values.grep(String) + values.grep(Integer).map(&:to_s)
    end

    # A class whose body stopped half way would make later examples fail for want of the rest.
    def forget_unfinished(file, row)
      source = @sources[file]
      source.definitions.each do |name, start, _|
        remove(name) if origin_of(name) == [file, start] && source.encloses?(start, row)
      end
    end

    # An example that says again what a class is made from shows the whole class, as an alternative to the earlier one.
    def make_room(source)
      source.definitions.each do |name, _, node|
        next unless node.first == :class && @sources.key?(origin_of(name)&.first)

        remove(name) if node[2] || includes_again?(Object.const_get(name), source.calls('include', [node]))
      end
    end

    private

    def includes_again?(mod, calls)
      names = mod.is_a?(Module) ? mod.included_modules.filter_map(&:name) : []
      calls.any? { |call| names.include?(call.last.flatten.grep(String).grep(/\A[A-Z]/).join('::')) }
    end

    def origin_of(constant)
      Object.const_source_location(constant)
    end

    def remove(constant)
      Object.send(:remove_const, constant)
    end

    def keep_assigned(before)
      failed = @binding
      @binding = before.dup
      (failed.local_variables - before.local_variables).each do |name|
        value = failed.local_variable_get(name)
        @binding.local_variable_set(name, value) unless nil.equal?(value)
      end
    end
  end
end
