#pragma once

#include <string>

namespace symnmf::fuzz {

// Each parser must throw InputError or give a result that keeps its promises.
void matrix_market(const std::string& input);
void table(const std::string& input);
void edge_list(const std::string& input);
void pajek(const std::string& input);
void gml(const std::string& input);
void graphml(const std::string& input);
void metis(const std::string& input);
void konect(const std::string& input);
void xlsx(const std::string& input);
void truth(const std::string& input);
void npy(const std::string& input);
void matlab5(const std::string& input);
void config(const std::string& input);

/// Returns 0, as libFuzzer asks.
int run(void (*parser)(const std::string&), const std::string& input);

}  // namespace symnmf::fuzz
