# frozen_string_literal: true

module Mdrun
  # A block that is held back is still wrong if it asks the gem for a constant or a method that it does not have.
  class Exports
    # Where in each kind of definition its name stands.
    NAME_AT = { class: 1, module: 1, const_path_field: 2, def: 1, defs: 3 }.freeze

    def initialize(project, source)
      @project = project
      @nodes = source.nodes
    end

    # The first such code, with its row.
    def lost
      @nodes.lazy.filter_map { |node| lost_in(node) }.first
    end

    private

    def lost_in(node)
      type, owner = node
      joint = { const_path_ref: '::', call: '.', command_call: '.' }[type]
      _, name, (row,) = node[joint == '.' ? 3 : 2] if joint
      path = name && !defines?(name) && own_module(owner)
      ["#{path}#{joint}#{name}", row] if path && !has?(Object.const_get(path), joint, name)
    end

    # Whether the block would have made it itself.
    def defines?(name)
      @nodes.any? { |node| NAME_AT.key?(node.first) && node[NAME_AT[node.first]].flatten.include?(name) }
    end

    def own_module(node)
      path = constant_path(node)
      found = path && Object.const_get(path)
      path if found.is_a?(Module) && @project.defines?(found)
    rescue NameError, TypeError, LoadError
      nil
    end

    def constant_path(node)
      type, inner, last = node
      return inner[1] if type == :var_ref && inner.first == :@const

      constant_path(inner)&.then { |outer| "#{outer}::#{last[1]}" } if type == :const_path_ref
    end

    def has?(mod, joint, name)
      return mod.respond_to?(name) || mod.method(:method_missing).owner != BasicObject if joint == '.'

      mod.const_defined?(name) || mod.method(:const_missing).owner != Module
    end
  end
end
